use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use roomkey_protocol::internal::{Method, SavedSecret, State};
use roomkey_simulator::{API_KEY, Endpoint, Renewal, SAMPLE_PATH, USER};
use roomkey_tests::browser::is_firefox;
use roomkey_tests::http;
use roomkey_tests::programs::wait_until;

use crate::rig::*;

fn own_refreshes(desk: &Desk) -> usize {
    desk.own_requests_to(Endpoint::Refresh)
}

#[test]
fn a_working_page_and_a_loop_of_calls_share_one_sign_in_through_ten_renewals() {
    let desk = Desk::new(LONG, Renewal::Working);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let (gateway, done) = (desk.home.gateway("default"), AtomicBool::new(false));
    let repeat = |call: &(dyn Fn() + Sync)| {
        let mut count = 0;
        while !done.load(Relaxed) {
            call();
            count += 1;
        }
        count
    };
    let through_gateway = || {
        assert_eq!(
            http::status(&gateway.url, SAMPLE_PATH, &gateway.key),
            Some(200)
        )
    };
    let through_api = || {
        drop(
            desk.home
                .pipe(&["api", SAMPLE_PATH, "--input", "-"], "{}")
                .succeeds(),
        )
    };
    let before = desk.server.counters().refreshes;
    let counts = std::thread::scope(|scope| {
        let loops = [
            scope.spawn(|| repeat(&through_gateway)),
            scope.spawn(|| repeat(&through_api)),
        ];
        roomkey_tests::programs::poll(A_WHILE * 30, || {
            (desk.server.counters().refreshes >= before + 10).then_some(())
        });
        done.store(true, Relaxed);
        loops.map(|it| it.join().unwrap())
    });
    assert!(counts.iter().all(|count| *count >= 10), "{counts:?}");
    assert!(desk.server.counters().refreshes >= before + 10);
    assert_eq!((desk.sign_ins(), own_refreshes(&desk)), (1, 0));
    let work = tab.run("({ ...document.getElementById('home').dataset })");
    assert_eq!(work["refusals"], "0");
    assert!(work["calls"].as_str().unwrap().parse::<u32>().unwrap() > 10);

    let printed = desk
        .home
        .run(&["token", "--format", "json"])
        .succeeds()
        .json();
    let good_until: jiff::Timestamp = printed["good_until"].as_str().unwrap().parse().unwrap();
    assert!(good_until <= jiff::Timestamp::now());
    desk.home
        .run(&["token", "--min-valid", "1m"])
        .exits(2)
        .says("gateway");
    desk.home.run(&["can", "deploy"]).succeeds();
}

#[test]
fn a_browser_that_was_closed_for_longer_than_a_token_lives_is_still_signed_in() {
    let desk = Desk::new(12, Renewal::Never);
    let browser = desk.browser();
    let first = desk.agrees_with(desk.share(&browser));
    drop(browser);
    wait_until("two refreshes", || own_refreshes(&desk) >= 3);
    assert!(!desk.server.is_live(&first));

    let browser = desk.browser();
    let tab = browser.open(&desk.server.url());
    is_at_work(tab);
    desk.agrees_with(tab);
    assert_eq!(desk.sign_ins(), 1);
    assert_eq!(
        tab.run("Object.keys(localStorage)"),
        serde_json::json!(["authToken"])
    );
}

#[test]
fn two_tabs_a_killed_host_and_a_restarted_keeper_lose_nothing() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let (first, second) = (desk.share(&browser), browser.open(&desk.server.url()));
    is_at_work(second);
    for tab in [first, second] {
        let token = renew(tab);
        assert_eq!(
            [desk.agrees_with(first), desk.agrees_with(second)],
            [token.clone(), token]
        );
    }
    first.act("close", "");

    assert_eq!(crate::host::kill_all(&desk), 1);
    let token = renew(second);
    assert_eq!(desk.agrees_with(second), token);

    // With no keyring, the page is all that is left of the session.
    desk.home.stop_keeper();
    let token = renew(second);
    assert_eq!(desk.agrees_with(second), token);

    desk.home.run(&["refresh"]).succeeds();
    assert_ne!(desk.agrees_with(second), token);
    assert_eq!((desk.sign_ins(), own_refreshes(&desk)), (1, 1));
    let report = desk.home.run(&["doctor"]).succeeds();
    for line in [
        "this release's",
        "Registered with",
        "is connected",
        "holds the session's token",
    ] {
        assert!(report.stdout.contains(line), "{}", report.stdout);
    }
}

#[test]
fn a_frozen_tab_is_waited_for_until_the_deadline_and_wakes_signed_in() {
    let desk = Desk::new(20, Renewal::Never);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let token = renew(tab);
    assert_eq!(desk.agrees_with(tab), token);
    let times = desk.view().token.unwrap();
    assert_eq!(times.refresh_at.unwrap() - times.issued_at, 18_000);
    if is_firefox() {
        // Its driver cannot freeze a tab, but a script that does not end has the same effect.
        tab.run(
            "void setTimeout(() => { for (const end = Date.now() + 21000; Date.now() < end; ); })",
        );
    } else {
        tab.act("freeze", "");
    }
    wait_until("the deadline", || own_refreshes(&desk) == 1);
    assert!(roomkey_protocol::internal::now() >= times.refresh_at.unwrap());
    if !is_firefox() {
        tab.act("thaw", "");
    }
    assert_ne!(desk.agrees_with(tab), token);
    assert_eq!(desk.sign_ins(), 1);
}

#[test]
fn a_second_browser_is_given_the_live_token_only_for_one_of_the_same_session() {
    let desk = Desk::new(LONG, Renewal::Never);
    let (one, other) = (desk.browser(), desk.browser_named("google-chrome"));
    let first = desk.share(&one);
    let earlier = desk.agrees_with(first);
    let second = other.open(&format!("{}/blank", desk.server.url()));
    let live = renew(first);
    assert_eq!(desk.agrees_with(first), live);
    second.run(&format!(
        "localStorage.authToken = JSON.stringify({earlier:?})"
    ));
    assert_eq!(desk.agrees_with(second), live);
    let renewed = renew(second);
    assert_eq!(desk.agrees_with(first), renewed);

    second.run("localStorage.authToken = '\"gone\"'; location.replace('about:blank')");
    second.act("close", "");
    let anew = desk.sign_in(&other, USER);
    assert_ne!(desk.agrees_with(anew), renewed);
    std::thread::sleep(A_WHILE);
    assert_eq!(token_in(first), Some(renewed));
}

#[test]
fn a_profile_with_a_key_is_offered_sharing_and_its_key_never_undoes_a_sign_out() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.home.login("dev", &desk.server.url(), USER, API_KEY);
    let browser = desk.browser();
    let tab = desk.sign_in(&browser, USER);
    desk.home
        .run(&["refresh"])
        .exits(4)
        .says("roomkey login --browser");
    desk.home.run(&["login", "--browser"]).succeeds();
    let (token, view) = (desk.agrees_with(tab), desk.view());
    assert_eq!(
        (view.profile.method, view.saved_secret),
        (Method::Browser, SavedSecret::Usable)
    );

    tab.run("document.getElementById('sign-out').click()");
    desk.reaches(State::SignedOut);
    assert_eq!(desk.own_requests_to(Endpoint::Logout), 0);
    desk.home.run(&["token"]).exits(4).says("login --browser");
    assert!(!desk.server.is_live(&token));
    pass_provider(tab, USER);
    desk.agrees_with(tab);
    assert_eq!(desk.server.counters().sign_ins, 1);
}
