//! The command alone. What the gateway does with a request is tested in `tests/gateway`.

use roomkey_simulator::SAMPLE_PATH;
use serde_json::Value;

use crate::signed_in;

/// With the key as a Bearer token, as Postman sends it. None if nothing listens.
fn call(url: &Value, key: &Value) -> Option<u16> {
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .build()
        .unwrap();
    let request = client.get(url.as_str().unwrap().to_owned() + SAMPLE_PATH);
    let response = request.bearer_auth(key.as_str().unwrap()).send();
    response.ok().map(|response| response.status().as_u16())
}

#[test]
fn the_address_and_key_stay_the_same_until_each_is_replaced() {
    let (_server, home) = signed_in();
    let gateway = |options: &[&str]| {
        home.run(&[&["gateway", "--json"], options].concat())
            .succeeds()
            .json()
    };
    let first = gateway(&[]);
    assert_eq!(first.as_object().unwrap().len(), 2);
    assert_eq!(call(&first["url"], &first["key"]), Some(200));
    let (url, key) = (
        first["url"].as_str().unwrap(),
        first["key"].as_str().unwrap(),
    );
    home.run(&["gateway"]).succeeds().prints(url).prints(key);
    assert!(!home.run(&["status"]).prints(url).stdout.contains(key));

    home.run(&["gateway", "--off"]).succeeds();
    roomkey_tests::programs::wait_until("the port to close", || {
        call(&first["url"], &first["key"]).is_none()
    });
    assert_eq!(gateway(&[]), first);

    let rekeyed = gateway(&["--new-key"]);
    assert_eq!(call(&first["url"], &first["key"]), Some(401));
    assert_eq!(call(&first["url"], &rekeyed["key"]), Some(200));

    let moved = gateway(&["--new-port"]);
    assert_ne!(moved["url"], first["url"]);
    assert_eq!(call(&moved["url"], &moved["key"]), Some(200));
}

#[test]
fn a_taken_port_fails_loudly_and_names_the_way_out() {
    let (_server, home) = signed_in();
    let first = home.run(&["gateway", "--json"]).succeeds().json();
    home.run(&["gateway", "--off"]).succeeds();
    let address = first["url"].as_str().unwrap().trim_start_matches("http://");
    let _squatter =
        roomkey_tests::programs::wait_for("the port", || std::net::TcpListener::bind(address).ok());
    let outcome = home.run(&["gateway", "--json"]).exits(1).says("--new-port");
    assert_eq!(outcome.stdout, "");
    home.run(&["gateway", "--new-port"]).succeeds();
}
