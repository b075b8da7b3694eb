//! Callers and keepers of 0.2.0, played with the JSON that they send.

use std::io::{Read, Write};
use std::os::unix::net::UnixListener;
use std::sync::mpsc;

use roomkey_protocol::internal::{
    Code, Command, Connection, Failure, Handout, Home, Proxy, ProxyOrigin, Remedy, Reply, Request,
    Route, Secret, Wait,
};
use roomkey_socket::internal::ask;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::Server;
use crate::refusals::{frame, reply_to};

fn heard(sent: Value) -> Request {
    let (folder, (hear, heard)) = (tempdir().unwrap(), mpsc::channel());
    let server = Server::start(folder.path(), move |request, _| hear.send(request).unwrap());
    assert_eq!(
        reply_to(&server.home, &frame(1, "0.2.0", &sent.to_string())),
        ""
    );
    heard.recv().unwrap()
}

fn told(reply: Reply) -> Value {
    let folder = tempdir().unwrap();
    let server = Server::replying(folder.path(), vec![reply]);
    let message = reply_to(&server.home, &frame(1, "0.2.0", "\"open_window\""));
    let (header, body) = message.split_once('\n').unwrap();
    assert!(header.starts_with("roomkey 1 "), "{header}");
    serde_json::from_str(body).unwrap()
}

#[test]
fn each_meaning_of_a_remark_becomes_a_field() {
    let remark = json!({ "program": "deploy.ps1" });
    let token = heard(json!({ "token": { "profile": null, "min_valid_ms": 5, "remark": remark } }));
    assert!(matches!(token, Request::Token { program: Some(it), .. } if it == "deploy.ps1"));
    let call = heard(json!({ "call": { "profile": null, "remark": remark } }));
    assert!(matches!(call, Request::Call { stays: true, .. }));
    let call = heard(json!({ "call": { "profile": null } }));
    assert!(matches!(call, Request::Call { stays: false, .. }));
    let copy = json!({ "command": "copy", "profile": null, "what": "token", "remark": remark });
    let copy = heard(json!({ "command": copy }));
    assert!(matches!(
        copy,
        Request::Command(Command::Copy { unseen: true, .. })
    ));

    let wait = told(Reply::Waiting(Wait::new(42, Some("Busy.".into()), false)));
    assert_eq!(wait["waiting"]["until"], 42);
    assert_eq!(wait["waiting"]["remark"]["cause"], "Busy.");
}

#[test]
fn a_remedy_is_sent_as_a_fingerprint_or_not_at_all() {
    let failure = Failure::new(Code::PinChanged, "Cause.", "Next.");
    let pin = Remedy::Pin {
        fingerprint: "AB".into(),
    };
    for (remedy, fingerprint) in [(pin, json!("AB")), (Remedy::RunNamedCommand, Value::Null)] {
        let released = json!({
            "code": "pin_changed", "cause": "Cause.", "next": "Next.", "fingerprint": fingerprint,
        });
        assert_eq!(
            told(Reply::Failed(failure.clone().with(remedy)))["failed"],
            released
        );
    }
}

#[test]
fn an_approved_or_detected_proxy_travels_as_a_prefix() {
    let approved = json!({ "mode": "manual", "url": "system+http://p:1", "user": "me" });
    let connection =
        json!({ "allow_http": false, "ca_file": null, "pin": null, "proxy": approved });
    let sent = json!({ "command": { "command": "sign_in", "connection": connection } });
    let Request::Command(Command::SignIn(sign_in)) = heard(sent) else {
        panic!("it was not heard as a sign-in");
    };
    let (url, user) = ("http://p:1".to_owned(), Some("me".to_owned()));
    let wanted = Proxy::Approved {
        url: url.clone(),
        user: user.clone(),
    };
    assert_eq!(sign_in.connection.unwrap().proxy, wanted);

    let route = Route {
        connection: Connection {
            proxy: Proxy::Manual { url, user },
            ..Connection::default()
        },
        proxy_origin: ProxyOrigin::Detected,
        ..Route::default()
    };
    let handout = Handout {
        profile: "dev".into(),
        url: String::new(),
        token: Secret::new("token"),
        good_until: 1,
        expires_at: 2,
    };
    let reply = told(Reply::Call {
        handout,
        route,
        changes_production: false,
    });
    assert_eq!(
        reply["call"]["route"]["connection"]["proxy"]["url"],
        "detected+http://p:1"
    );
}

#[test]
fn a_keeper_that_refuses_the_current_protocol_is_asked_again_in_the_first() {
    let folder = tempdir().unwrap();
    let home = Home::at(folder.path());
    std::fs::create_dir_all(home.run_folder()).unwrap();
    let listener = UnixListener::bind(home.run_folder().join("keeper.sock")).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut message = [0; 1024];
            assert!(stream.read(&mut message).unwrap() > 0);
            let (code, fingerprint) = match message.starts_with(b"roomkey 1 ") {
                true => ("pin_changed", json!("AB")),
                false => ("version_mismatch", Value::Null),
            };
            let failure =
                json!({ "code": code, "cause": "", "next": "", "fingerprint": fingerprint });
            let reply = frame(1, "0.2.0", &json!({ "failed": failure }).to_string());
            stream.write_all(reply.as_bytes()).unwrap();
        }
    });
    let failure = ask(&home, &Request::OpenWindow).unwrap_err();
    assert_eq!(
        (failure.code, failure.fingerprint()),
        (Code::PinChanged, Some("AB"))
    );
}
