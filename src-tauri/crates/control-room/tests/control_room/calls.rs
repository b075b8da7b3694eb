use roomkey_control_room::internal::{AuthenticationRoute, authentication_route};
use roomkey_protocol::internal::{Api, Code};
use roomkey_simulator::{AUDIT_PATH, ECHO_PATH, Endpoint, Simulator, Switches};

use crate::rig::*;

#[tokio::test]
async fn a_call_carries_the_token_and_returns_any_status() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    for path in [
        "/simulator/echo?a=b c",
        "simulator/echo?a=b c",
        &format!("{}{ECHO_PATH}?a=b c#d", server.url()),
    ] {
        let reply = client
            .call("put", path, &token, Some(b"{}".into()))
            .await
            .unwrap();
        assert_eq!(reply.status(), 200);
        let seen = server.requests_to(Endpoint::Echo).pop().unwrap();
        assert_eq!(
            (&*seen.method, &*seen.target, &*seen.body),
            ("PUT", "/simulator/echo?a=b%20c", &b"{}"[..])
        );
    }
    assert_eq!(
        client
            .call("POST", AUDIT_PATH, &token, None)
            .await
            .unwrap()
            .status(),
        403
    );
}

#[tokio::test]
async fn a_call_goes_to_no_other_server_and_no_authentication_route() {
    let (server, client) = start(|_| {});
    let other = Simulator::start(Switches::default()).unwrap();
    let token = sign_in(&client).await.unwrap().token;
    let elsewhere = format!("127.0.0.1:{}/x", other.port());
    for (method, path, words) in [
        ("GET", &*format!("http://{elsewhere}"), "another server"),
        ("GET", &format!("//{elsewhere}"), "another server"),
        ("GET", &format!(r"/\{elsewhere}"), "another server"),
        ("POST", "/v1/authentication/logout", "could end the session"),
        (
            "POST",
            "V2/x/../%41uthentication//token",
            "could end the session",
        ),
        ("GET", "C:/Program Files/Git/v2/x", "Git Bash"),
        ("TRACE", "/x", "not a method"),
    ] {
        let failure = client.call(method, path, &token, None).await.unwrap_err();
        assert_eq!(failure.code, Code::BadInput);
        says(&failure, words);
    }
    assert_eq!(
        (server.counters().requests, other.counters().connections),
        (1, 0)
    );
}

#[test]
fn authentication_routes_are_told_from_their_neighbours() {
    for (path, route) in [
        (
            "/v2/authentication/",
            Some(AuthenticationRoute::SignIn(Api::V2)),
        ),
        (
            "//V1/./authentication;a/x/../token",
            Some(AuthenticationRoute::Token(Api::V1)),
        ),
        (
            "/v1%2fauthentication%255clogout",
            Some(AuthenticationRoute::LogOut),
        ),
        ("/v1/authentication/type", Some(AuthenticationRoute::Other)),
        ("/v1/%u0061uthentication", Some(AuthenticationRoute::Other)),
        ("/v2/repository/files/reauthentication-bot", None),
        ("/v2/repository/files/50%25%20d%C3%A9j%C3%A0", None),
    ] {
        assert_eq!(authentication_route(path), route, "{path}");
    }
}
