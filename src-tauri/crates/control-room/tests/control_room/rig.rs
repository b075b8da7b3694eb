//! A client for a simulator, and ways to take its outcomes apart.

use std::fmt::Debug;
use std::time::Duration;

use roomkey_control_room::internal::{Client, Credentials, Fault, Grant, Outage};
use roomkey_protocol::internal::{Connection, Failure, Method, Proxy, Route, Secret};
use roomkey_simulator::{API_KEY, PASSWORD, Simulator, Switches, USER};

pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn start(change: impl FnOnce(&mut Switches)) -> (Simulator, Client) {
    let mut switches = Switches::default();
    change(&mut switches);
    let server = Simulator::start(switches).unwrap();
    let client = client(&server.url(), Connection::default());
    (server, client)
}

pub fn client(url: &str, connection: Connection) -> Client {
    Client::new(&Route {
        url: url.into(),
        connection,
        ..Route::default()
    })
}

pub fn pinned(fingerprint: &str) -> Connection {
    Connection {
        pin: Some(fingerprint.into()),
        ..Connection::default()
    }
}

pub fn credentials(method: Method, secret: &str) -> Credentials {
    Credentials {
        user: USER.into(),
        method,
        secret: Secret::new(secret),
        mfa_code: None,
        multi_session: None,
    }
}

pub fn password() -> Credentials {
    credentials(Method::Password, PASSWORD)
}

pub async fn sign_in(client: &Client) -> Result<Grant, Fault> {
    let key = credentials(Method::ApiKey, API_KEY);
    client.sign_in(&key, None, PATIENCE).await
}

#[track_caller]
pub fn outage<T: Debug>(outcome: Result<T, Fault>) -> Outage {
    match outcome {
        Err(Fault::Outage(outage)) => outage,
        other => panic!("no outage, but {other:?}"),
    }
}

#[track_caller]
pub fn refusal<T: Debug>(outcome: Result<T, Fault>) -> Failure {
    match outcome {
        Err(Fault::Refused(failure)) => failure,
        other => panic!("no refusal, but {other:?}"),
    }
}

#[track_caller]
pub fn says(failure: &Failure, words: &str) {
    assert!(
        failure.to_string().contains(words),
        "no {words:?} in {failure:?}"
    );
}

/// A label this long cannot be put in a DNS query, so the look-up fails on this machine.
pub fn unresolvable() -> Client {
    let direct = Connection {
        allow_http: true,
        proxy: Proxy::None,
        ..Connection::default()
    };
    client(&format!("http://{}.test", "x".repeat(70)), direct)
}

/// One DER element.
pub fn der(tag: u8, content: &[u8]) -> Vec<u8> {
    let length = match content.len() {
        short @ ..=0x7f => vec![short as u8],
        byte @ ..=0xff => vec![0x81, byte as u8],
        long => vec![0x82, (long >> 8) as u8, long as u8],
    };
    [&[tag], &length[..], content].concat()
}
