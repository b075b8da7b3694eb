//! The host's protocol, with no browser.

use roomkey_simulator::{AUDIT_PATH, Endpoint, Fault, Renewal, SAMPLE_PATH, USER};
use roomkey_tests::host::Host;
use roomkey_tests::programs::wait_until;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::rig::*;

/// Returns how many hosts a browser had started for this home.
pub fn kill_all(desk: &Desk) -> usize {
    let home = format!("ROOMKEY_HOME={}\0", desk.home.path().display());
    let hosts = std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter(|process| {
            let has = |file, text: &str| {
                let bytes = std::fs::read(process.path().join(file)).unwrap_or_default();
                String::from_utf8_lossy(&bytes).contains(text)
            };
            let is_host = has("cmdline", "roomkey\0chrome-extension:")
                || has("cmdline", "dev.roomkey.host.json");
            is_host && has("environ", &home)
        });
    let ids = hosts.filter_map(|it| Pid::from_raw(it.file_name().to_str()?.parse().ok()?));
    ids.filter(|id| kill_process(*id, Signal::KILL).is_ok())
        .count()
}

fn start(desk: &Desk) -> Host {
    Host::start(&mut desk.home.roomkey(&["chrome-extension://test/"]))
}

#[test]
fn the_host_refuses_what_is_malformed_or_too_large_and_passes_on_no_command() {
    let desk = Desk::new(LONG, Renewal::Never);
    let mut host = start(&desk);
    for bad in [
        &b"{\"kind\": \"pages\", \"pages\": \"hunter2\"}"[..],
        b"\xff",
        b"",
        br#"{"token": {}}"#,
        b"\"quit\"",
    ] {
        host.send(bad);
        let answer = host.hear();
        assert_eq!(answer["kind"], "failed");
        assert!(!answer.to_string().contains("hunter2"));
    }
    host.report(1, "https://example.invalid", "x");
    assert_eq!(host.hear()["kind"], "absent");
    assert!(!desk.home.has_keeper());
    desk.home.run(&["status"]).succeeds();
    assert_eq!(
        host.hear(),
        json!({"kind": "state", "sequence": 1, "sites": [], "swaps": []})
    );

    host.send_raw(&[0xff; 4]);
    assert!(
        host.hear()["failure"]["cause"]
            .as_str()
            .unwrap()
            .contains("256 KB")
    );
    assert!(!host.0.wait().unwrap().success());
}

#[test]
fn only_a_small_call_whose_token_was_just_replaced_is_sent_once_more() {
    let desk = Desk::new(LONG, Renewal::Never);
    let (server, url) = (&desk.server, desk.server.url());
    let mut host = start(&desk);
    host.report(0, &url, &server.browser_sign_in(USER));
    desk.home
        .run(&["login", "--browser", "--url", &url])
        .succeeds();
    let gateway = desk.home.gateway("default");
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .build()
        .unwrap();
    let call = |path: &str, body: reqwest::blocking::Body| {
        let request = client.post(format!("{}{path}", gateway.url)).body(body);
        request
            .header("X-Authorization", &gateway.key)
            .send()
            .map(|it| it.status().as_u16())
            .ok()
    };
    let sent_to = |path: &str| {
        server
            .requests()
            .iter()
            .filter(|it| it.target == path)
            .count()
    };

    const MOST: usize = 1024 * 1024;
    let chunked = |size| reqwest::blocking::Body::new(std::io::Cursor::new(vec![b'x'; size]));
    let bodies = [
        (vec![b'x'; MOST].into(), true),
        (chunked(100_000), true),
        (vec![b'x'; MOST + 1].into(), false),
        (chunked(2 * MOST), false),
    ];
    for (sequence, (body, is_repeated)) in (1..).zip(bodies) {
        let (before, token) = (sent_to("/simulator/upload"), server.browser_sign_in(USER));
        let status = std::thread::scope(|scope| {
            let call = scope.spawn(|| call("/simulator/upload", body));
            wait_until("the first try", || sent_to("/simulator/upload") > before);
            host.report(sequence, &url, &token);
            call.join().unwrap()
        });
        assert_eq!(status == Some(200), is_repeated);
        assert_eq!(
            sent_to("/simulator/upload") - before,
            1 + usize::from(is_repeated)
        );
        wait_until("the new token", || {
            desk.home.run(&["token"]).stdout.trim_end() == token
        });
    }

    // Refused with a token that stands, or for another reason.
    server.fail_once(
        Endpoint::Sample,
        Fault::Custom {
            status: 401,
            headers: vec![],
            body: "{}".into(),
        },
    );
    assert_eq!(call(SAMPLE_PATH, "{}".into()), Some(401));
    assert_eq!(call(AUDIT_PATH, "{}".into()), Some(403));
    assert_eq!([SAMPLE_PATH, AUDIT_PATH].map(sent_to), [1, 1]);
}
