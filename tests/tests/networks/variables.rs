//! `https_proxy` and its kin, beside real curl and Python's requests.

use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_tests::network::{PASSWORD, Response, Socks, StandIn};
use roomkey_tests::programs::{Outcome, ScratchHome, tool};
use roomkey_tests::python;

use crate::rig::*;

/// What the proxy was asked: nothing, or for a tunnel with this `user:password`.
type Seen = Option<String>;

fn seen_by(proxy: &StandIn) -> Seen {
    let basic = proxy.asked().first()?.authorization.clone();
    let pair = basic.map(|it| BASE64_STANDARD.decode(&it["Basic ".len()..]).unwrap());
    Some(String::from_utf8(pair.unwrap_or_default()).unwrap())
}

fn home_with(variables: &[(&str, &str)], proxy: &StandIn) -> ScratchHome {
    let mut home = ScratchHome::new();
    for (name, value) in variables {
        home.set(
            name,
            value.replace("PROXY", &format!("127.0.0.1:{}", proxy.port())),
        );
    }
    home
}

/// Of Roomkey, curl and requests. `PROXY` in a value stands for the proxy's address.
fn all_three(variables: &[(&str, &str)], url: &str) -> [Seen; 3] {
    let proxy = StandIn::start(|_| Response::NotFound);
    let home = home_with(variables, &proxy);
    let mut curl = home.command(tool("curl"));
    curl.args(["--disable", "--silent", "--globoff", url]);
    let mut requests = home.command(python::interpreter(home.path()).get_program());
    requests.args(["-c", "import requests, sys; requests.get(sys.argv[1])", url]);
    [home.roomkey(&["doctor", "--url", url]), curl, requests].map(|mut program| {
        proxy.change(|_| Response::NotFound);
        Outcome::of(&mut program, "");
        seen_by(&proxy)
    })
}

/// Each case names those of curl (c) and requests (r) that do as Roomkey does.
#[track_caller]
fn agree(seen: [Seen; 3], wanted: Option<&str>, alike: &str, case: &str) {
    let [ours, curl, requests] = seen.each_ref().map(|it| it.as_deref() == wanted);
    let expected = (true, alike.contains('c'), alike.contains('r'));
    assert_eq!((ours, curl, requests), expected, "{case}: {seen:?}");
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_proxys_address_and_password_are_read_as_curl_and_requests_read_them() {
    for (value, pair, alike) in [
        ("http://PROXY", "", "cr"),
        ("PROXY", "", "cr"),
        ("HTTP://PROXY/", "", "cr"),
        ("http://PROXY/path", "", "cr"),
        ("http://alice:pw@PROXY", "alice:pw", "cr"),
        ("http://alice:p:w@PROXY", "alice:p:w", "cr"),
        (
            "http://CORP%5Calice:P%40ss%25@PROXY",
            r"CORP\alice:P@ss%",
            "cr",
        ),
        ("http://alice:100%@PROXY", "alice:100%", "cr"),
        (r"http://CORP\alice:pw@PROXY", r"CORP\alice:pw", "c"),
        ("http://alice:P@ss@PROXY", "alice:P@ss", "r"),
        ("http://alice@corp.test:pw@PROXY", "alice@corp.test:pw", "r"),
        ("http://alice:a#b/c?d@PROXY", "alice:a#b/c?d", ""),
        ("\"http://PROXY\"", "", ""),
    ] {
        let seen = all_three(&[("https_proxy", value)], "https://cr.test:1");
        agree(seen, Some(pair), alike, value);
    }
    let (lower, upper) = ("http://lower:1@PROXY", "http://upper:1@PROXY");
    for (variables, wanted, alike) in [
        (
            [("https_proxy", lower), ("HTTPS_PROXY", upper)],
            Some("lower:1"),
            "cr",
        ),
        (
            [("all_proxy", lower), ("HTTPS_PROXY", upper)],
            Some("upper:1"),
            "cr",
        ),
        (
            [("http_proxy", lower), ("ALL_PROXY", upper)],
            Some("upper:1"),
            "cr",
        ),
        (
            [("https_proxy", ""), ("HTTPS_PROXY", upper)],
            Some("upper:1"),
            "c",
        ),
        ([("http_proxy", lower), ("HTTP_PROXY", upper)], None, "cr"),
    ] {
        let seen = all_three(&variables, "https://cr.test:1");
        agree(seen, wanted, alike, &format!("{variables:?}"));
    }
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn no_proxy_is_read_as_curl_and_requests_read_it() {
    for (list, server, is_direct, alike) in [
        ("*", "cr.test", true, "cr"),
        ("*", "10.1.2.3", true, "cr"),
        ("*", "[2001:db8::1]", true, "cr"),
        ("other.test, cr.test", "cr.test", true, "cr"),
        ("test", "cr.test", true, "cr"),
        (".test", "cr.test", true, "cr"),
        ("CR.TEST", "cr.test", true, "cr"),
        ("r.test", "cr.test", false, "cr"),
        ("*.test", "cr.test", false, "cr"),
        ("cr.test:1", "cr.test", true, "r"),
        ("cr.test:2", "cr.test", false, "cr"),
        ("10.1.2.3", "10.1.2.3", true, "cr"),
        ("2.3", "10.1.2.3", false, "c"),
        ("10.0.0.0/8", "10.1.2.3", true, "cr"),
        ("10.0.0.0/16", "10.1.2.3", false, "cr"),
        ("2001:db8::1", "[2001:db8::1]", true, "cr"),
    ] {
        let variables = [("https_proxy", "PROXY"), ("NO_PROXY", list)];
        let seen = all_three(&variables, &format!("https://{server}:1"));
        agree(
            seen,
            (!is_direct).then_some(""),
            alike,
            &format!("{list} for {server}"),
        );
    }
}

#[test]
fn a_windows_name_and_a_password_with_an_at_sign_reach_the_proxy_whole() {
    let (proxy, room) = (StandIn::guarded(&["Basic"]), Room::secure("cr.test"));
    let variables = [
        ("https_proxy", r"http://CORP\alice:P@ss@PROXY"),
        ("NO_PROXY", "10.*,<local>"),
    ];
    let home = home_with(&variables, &proxy);
    room.login(&home, &[]).succeeds();
    room.serves(&home);
    assert_eq!(seen_by(&proxy).unwrap(), r"CORP\alice:P@ss");
    home.run(&["doctor"])
        .prints_unwrapped(&["set in the environment", "match no server: 10.*, <local>"]);
}

#[test]
fn a_variable_that_cannot_be_used_is_named_and_never_taken_for_unset() {
    let (proxy, room) = (StandIn::guarded(&["Basic"]), Room::secure("cr.test"));
    for value in [
        "ftp://alice:hunter2@PROXY",
        "socks4://PROXY",
        "http://alice:hunter2",
        "http://alice:hunter2%e9@PROXY",
        "http://PROXY/proxy.pac",
        "http://alice:hunter2@",
    ] {
        let home = home_with(&[("HTTPS_PROXY", value), ("ALL_PROXY", "PROXY")], &proxy);
        let refusal = room
            .login(&home, &[])
            .exits(3)
            .says("HTTPS_PROXY cannot be used");
        let report = home.run(&["doctor", "--url", &room.url]).exits(1);
        assert!(!(refusal.stderr + &report.prints("HTTPS_PROXY").stdout).contains("hunter2"));
    }
    assert_eq!(
        (seen_by(&proxy), room.server.counters().connections),
        (None, 0)
    );
}

#[test]
fn https_to_an_ipv6_address_passes_a_proxy() {
    let (desktop, proxy) = (desktop(), StandIn::start(|_| Response::Tunnel));
    let (room, home) = (
        Room::secure("[2001:db8::1]"),
        home_with(&[("https_proxy", "PROXY")], &proxy),
    );
    room.login(&home, &[]).succeeds();
    room.serves(&home);
    assert!(
        proxy
            .asked()
            .iter()
            .all(|it| it.target.starts_with("[2001:db8::1]:"))
    );

    let (room, socks) = (Room::secure("[::ffff:127.0.0.1]"), Socks::start(&desktop));
    let home = ScratchHome::new();
    room.login_through(&home, &socks.url, PASSWORD).succeeds();
    room.serves(&home);
}
