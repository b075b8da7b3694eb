mod faults;
mod program;
mod routes;
mod sessions;
mod sign_in;
mod tls;

use reqwest::blocking::{Client, ClientBuilder, RequestBuilder};
use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use serde_json::{Value, json};

fn server(change: impl FnOnce(&mut Switches)) -> Simulator {
    let server = Simulator::start(Switches::default()).unwrap();
    server.switch(change);
    server
}

/// Trusts no root, which spares each client loading the system's.
fn client() -> ClientBuilder {
    Client::builder()
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .tls_certs_only([])
}

fn request(server: &Simulator, method: &str, path: &str) -> RequestBuilder {
    client()
        .build()
        .unwrap()
        .request(method.parse().unwrap(), server.url() + path)
}

fn with_token(server: &Simulator, method: &str, path: &str, token: &str) -> RequestBuilder {
    request(server, method, path).header("X-Authorization", token)
}

/// The status, and the body if it is JSON.
fn answer(request: RequestBuilder) -> (u16, Value) {
    let reply = request.send().unwrap();
    (reply.status().as_u16(), reply.json().unwrap_or_default())
}

fn sign_in_with(server: &Simulator, version: u8, body: Value) -> (u16, Value) {
    answer(request(server, "POST", &format!("/v{version}/authentication")).json(&body))
}

fn key() -> Value {
    json!({"username": USER, "apiKey": API_KEY})
}

fn sign_in(server: &Simulator) -> String {
    token_of(sign_in_with(server, 2, key()))
}

fn refresh(server: &Simulator, token: &str) -> (u16, Value) {
    answer(with_token(
        server,
        "POST",
        "/v2/authentication/token",
        token,
    ))
}

fn token_of((status, body): (u16, Value)) -> String {
    assert_eq!(status, 200, "{body}");
    body["token"].as_str().unwrap().into()
}
