//! Which of a page's calls the extension changes, and which it leaves alone.

use std::time::Duration;

use roomkey_simulator::{ECHO_PATH, Endpoint, Fault, Renewal, USER};
use roomkey_tests::browser::Tab;
use rustix::process::{Signal, kill_process};
use serde_json::json;

use crate::host::processes;
use crate::rig::*;

/// Returns the status, and for XMLHttpRequest the events that the page heard, bar progress.
const SEND: &str = "window.send = (how, path, token, body) => how === 'fetch'
    ? fetch(path, { method: 'POST', headers: { 'X-Authorization': token, 'X-Other': 'kept' }, body }).then((it) => it.json().then(() => it.status, () => it.ok ? 'garbled' : it.status))
    : new Promise((done) => {
        const [request, heard] = [new XMLHttpRequest(), []];
        request.onreadystatechange = () => request.readyState === 4 && heard.push(request.status === 200 && !request.response ? 'garbled' : request.status);
        request.responseType = 'json';
        for (const type of ['loadstart', 'load', 'error', 'abort', 'loadend']) request.addEventListener(type, () => heard.push(type));
        request.addEventListener('loadend', () => setTimeout(() => done(heard), 300));
        request.open('POST', path);
        request.setRequestHeader('X-Authorization', token);
        request.setRequestHeader('X-Other', 'kept');
        request.send(body);
    }), 0";

fn ends_with(tab: Tab, how: &str, path: &str, token: &str, status: u16) {
    tab.run(SEND);
    let outcome = tab.run(&format!(
        "{{ const body = new TextEncoder().encode('work'), sent = send({how:?}, {path:?}, {token:?}, body); body.fill(0); sent }}"
    ));
    let expected = match how {
        "fetch" => json!(status),
        _ => json!(["loadstart", status, "load", "loadend"]),
    };
    assert_eq!(outcome, expected, "{how}");
}

fn tokens_sent_to(desk: &Desk, path: &str) -> Vec<String> {
    let mut requests = desk.server.requests();
    requests.retain(|it| it.target == path);
    assert!(
        requests
            .iter()
            .all(|it| it.body == "work" && it.header("x-other") == Some("kept"))
    );
    let token = |it: &roomkey_simulator::Seen| it.header("x-authorization").unwrap().to_owned();
    requests.iter().map(token).collect()
}

#[test]
fn a_pages_call_is_repeated_only_if_it_was_refused_for_a_token_just_replaced() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let refusal = || Fault::json(401, "{}");
    for how in ["fetch", "xhr"] {
        let path = |case: &str| format!("{ECHO_PATH}/{how}/{case}");
        let earlier = desk.agrees_with(tab);

        // The token is replaced while the call is on its way.
        let delay = Fault::Delay(Duration::from_secs(4));
        desk.server.fail_once(Endpoint::Echo, delay);
        std::thread::scope(|scope| {
            scope.spawn(|| ends_with(tab, how, &path("overtaken"), &earlier, 200));
            roomkey_tests::programs::wait_until("the call", || {
                !tokens_sent_to(&desk, &path("overtaken")).is_empty()
            });
            desk.home.run(&["refresh"]).succeeds();
        });
        let live = desk.agrees_with(tab);
        assert_eq!(
            tokens_sent_to(&desk, &path("overtaken")),
            [&*earlier, &live]
        );

        ends_with(tab, how, &path("earlier"), &earlier, 200);
        assert_eq!(tokens_sent_to(&desk, &path("earlier")), [&*live]);

        let faults = [("401", refusal(), 401), ("503", Fault::Status(503), 503)];
        for (case, fault, status) in faults {
            desk.server.fail_once(Endpoint::Echo, fault);
            ends_with(tab, how, &path(case), &earlier, status);
            assert_eq!(tokens_sent_to(&desk, &path(case)), [&*live]);
        }

        ends_with(tab, how, &path("unknown"), "never.this.sessions", 401);
        assert_eq!(
            tokens_sent_to(&desk, &path("unknown")),
            ["never.this.sessions"]
        );
    }
}

#[test]
fn a_roomkey_that_hangs_keeps_no_refusal_from_the_page() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let [keeper] = processes(&desk, &["roomkey\0agent"])[..] else {
        panic!("one keeper runs");
    };
    kill_process(keeper, Signal::STOP).unwrap();
    let call = "Promise.race([fetch('/simulator/echo', { headers: { 'X-Authorization': 'dead' } }).then((it) => it.status), new Promise((done) => setTimeout(done, 20000))])";
    let status = tab.look(call);
    kill_process(keeper, Signal::CONT).unwrap();
    assert_eq!(status, 401);
}

#[test]
fn the_pages_script_hears_no_token_but_in_return_for_an_earlier_one_and_sends_none_elsewhere() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let earlier = desk.agrees_with(tab);
    desk.home.run(&["refresh"]).succeeds();
    let live = desk.agrees_with(tab);

    let elsewhere = desk.server.url().replace("127.0.0.1", "localhost");
    desk.server.fail(Endpoint::Echo, allowed_from_anywhere());
    ends_with(
        tab,
        "fetch",
        &format!("{elsewhere}{ECHO_PATH}"),
        &earlier,
        200,
    );
    let mut sent = desk.server.requests_to(Endpoint::Echo);
    assert_eq!(
        sent.pop().unwrap().header("x-authorization"),
        Some(&*earlier)
    );
    desk.server.clear_faults();

    tab.run("localStorage.clear()");
    desk.is_kept_for_scripts();
    tab.act("go", &format!("{}/blank", desk.server.url()));
    tab.run("heard = []; document.addEventListener('roomkey:to-calls', ({ detail }) => heard.push(JSON.parse(detail).live ?? null))");
    desk.home.run(&["refresh"]).succeeds();
    for token in [&earlier, &live] {
        ends_with(tab, "fetch", ECHO_PATH, token, 401);
    }
    assert_eq!(tab.run("heard"), json!([null, null]));
    assert_eq!(token_in(tab), None);
}

#[test]
fn where_no_profile_shares_a_page_hears_the_browsers_own_events_and_its_tokens_go_nowhere() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.home.run(&["status"]).succeeds();
    let browser = desk.browser();
    let tab = desk.sign_in(&browser, USER);
    let earlier = token_in(tab).unwrap();
    renew(tab);
    let is_trusted = format!(
        "new Promise((done) => {{ const request = new XMLHttpRequest(); request.onload = (event) => done(event.isTrusted && request.status);
        request.open('GET', {ECHO_PATH:?}); request.setRequestHeader('X-Authorization', {earlier:?}); request.send() }})"
    );
    roomkey_tests::programs::wait_until("the extension to rest", || tab.run(&is_trusted) == 401);
    assert_eq!(desk.own_requests_to(Endpoint::Any), 0);
}

fn allowed_from_anywhere() -> Fault {
    let headers =
        ["origin", "headers"].map(|it| (format!("access-control-allow-{it}"), "*".into()));
    Fault::Custom {
        status: 200,
        headers: headers.into(),
        body: "{}".into(),
    }
}
