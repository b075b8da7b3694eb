//! A gateway, its server, and a session that the test controls.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::{Method, RequestBuilder, Response};
use roomkey_gateway::internal::{Gateway, Lease, Limits, SharedSession, new_key};
use roomkey_protocol::internal::{Access, Failure, Permission, Route, Secret};
use roomkey_simulator::{SAMPLE_PATH, Simulator, Switches, USER};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;

pub const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Session {
    pub token: Arc<Mutex<Result<Secret, Failure>>>,
    pub holds: watch::Sender<()>,
    pub refusals: Arc<AtomicUsize>,
}

impl SharedSession for Session {
    async fn lease(&self) -> Result<Lease, Failure> {
        let token = self.token.lock().unwrap().clone()?;
        Ok(Lease {
            token,
            hold: self.holds.subscribe(),
        })
    }

    fn refused(&self) {
        self.refusals.fetch_add(1, Relaxed);
    }

    fn access(&self) -> Option<Arc<Access>> {
        Some(Arc::new(Access {
            username: USER.into(),
            user_id: Some("101".into()),
            multi_session: false,
            roles: vec!["AAE_Basic".into()],
            licenses: vec!["DEVELOPMENT".into()],
            permissions: vec![Permission {
                resource_type: "queue".into(),
                action: "own".into(),
                resource_id: Some("12".into()),
            }],
        }))
    }
}

pub struct Rig {
    pub server: Simulator,
    pub gateway: Gateway,
    pub session: Session,
    pub key: Secret,
    pub real_token: String,
    http: reqwest::Client,
}

pub fn route_to(url: &str) -> Route {
    Route {
        url: url.into(),
        ..Route::default()
    }
}

impl Rig {
    pub fn start() -> Self {
        Self::with_limits(Limits::default())
    }

    pub fn with_limits(limits: Limits) -> Self {
        Self::in_front_of(Simulator::start(Switches::default()).unwrap(), limits)
    }

    pub fn in_front_of(server: Simulator, limits: Limits) -> Self {
        let real_token = server.browser_sign_in(USER);
        let session = Session {
            token: Arc::new(Mutex::new(Ok(Secret::new(&*real_token)))),
            holds: watch::Sender::new(()),
            refusals: Arc::default(),
        };
        let (key, route) = (new_key(), route_to(&server.url()));
        let gateway = Gateway::start_with(limits, None, &key, &route, session.clone()).unwrap();
        let http = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .redirect(reqwest::redirect::Policy::none())
            .timeout(PATIENCE)
            .build()
            .unwrap();
        Self {
            server,
            gateway,
            session,
            key,
            real_token,
            http,
        }
    }

    /// A request with no key.
    pub fn bare(&self, method: Method, path: &str) -> RequestBuilder {
        self.http.request(method, self.gateway.url() + path)
    }

    pub fn keyed(&self, method: Method, path: &str) -> RequestBuilder {
        self.bare(method, path)
            .header("X-Authorization", self.key.expose())
    }

    pub async fn get(&self, path: &str) -> Response {
        self.keyed(Method::GET, path).send().await.unwrap()
    }

    /// The status of a sample call with this key or local token.
    pub async fn status_with(&self, token: &str) -> u16 {
        let request = self
            .bare(Method::GET, SAMPLE_PATH)
            .header("X-Authorization", token);
        request.send().await.unwrap().status().as_u16()
    }

    pub async fn post(&self, path: &str, body: Value) -> Response {
        self.bare(Method::POST, path)
            .json(&body)
            .send()
            .await
            .unwrap()
    }

    pub async fn local_token(&self) -> String {
        let sign_in = json!({"username": "anyone", "apiKey": self.key.expose()});
        token_in(self.post("/v2/authentication", sign_in).await).await
    }

    pub async fn connect(&self) -> TcpStream {
        TcpStream::connect(("127.0.0.1", self.gateway.port()))
            .await
            .unwrap()
    }

    /// Sends `text` as it stands, but for `{host}` and `{key}`, and reads until the gateway closes.
    pub async fn raw(&self, text: &str) -> String {
        let host = format!("127.0.0.1:{}", self.gateway.port());
        let text = text
            .replace("{host}", &host)
            .replace("{key}", self.key.expose());
        let mut stream = self.connect().await;
        stream.write_all(text.as_bytes()).await.unwrap();
        rest_of(&mut stream).await
    }

    /// One request with the key, past any client library that would tidy it up.
    pub async fn raw_call(&self, request_line: &str, headers: &str) -> String {
        let usual = "Host: {host}\r\nX-Authorization: {key}\r\nConnection: close\r\n";
        self.raw(&format!("{request_line} HTTP/1.1\r\n{usual}{headers}\r\n"))
            .await
    }
}

pub async fn rest_of(stream: &mut TcpStream) -> String {
    let mut bytes = Vec::new();
    let read = tokio::time::timeout(PATIENCE, stream.read_to_end(&mut bytes)).await;
    read.expect("the gateway closes the connection").unwrap();
    String::from_utf8_lossy(&bytes).into()
}

pub async fn token_in(reply: Response) -> String {
    assert_eq!(reply.status(), 200);
    let grant: Value = reply.json().await.unwrap();
    grant["token"].as_str().unwrap().into()
}

/// Asserts an error in Control Room's shape, and returns its message.
pub async fn error_in(reply: Response, status: u16, code: &str) -> String {
    assert_eq!(reply.headers()["content-type"], "application/json");
    let seen = reply.status().as_u16();
    let error: Value = reply.json().await.unwrap();
    let message = error["message"].as_str().unwrap();
    let expected = json!({"code": format!("roomkey.{code}"), "details": null, "message": message});
    assert_eq!((seen, &error), (status, &expected));
    message.into()
}

#[track_caller]
pub fn assert_raw_error(reply: &str, status: u16, code: &str) {
    let is_it = reply.starts_with(&format!("HTTP/1.1 {status}"))
        && reply.contains(&format!("\"roomkey.{code}\""));
    assert!(is_it, "no {status} {code} in {reply}");
}

pub async fn wait_until(mut condition: impl FnMut() -> bool) {
    let waiting = async {
        while !condition() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(PATIENCE, waiting)
        .await
        .expect("the condition comes true");
}
