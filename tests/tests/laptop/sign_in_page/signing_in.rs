use std::time::Duration;

use roomkey_protocol::internal::{Method, Owner, Reason, State};
use roomkey_simulator::{Endpoint, OldToken, Renewal, USER, WebApp};
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::wait_until;

use super::*;
use crate::rig::{A_WHILE, Haystack};

type Change = fn(&mut WebApp);

const SWITCHES: [(&str, Change); 10] = [
    ("plain", |_| {}),
    ("renews-at-load", |it| it.renewal = Renewal::Load),
    ("renews-on-timer", |it| it.renewal = Renewal::Timer),
    ("signs-out", |it| it.sign_out_on_unload = true),
    ("stale-first", |it| it.stale_token = true),
    ("code", |it| it.one_time_code = true),
    ("raw", |it| it.raw_token = true),
    ("decoy", |it| it.decoy = true),
    ("pop-up", |it| it.pop_up = true),
    ("all-awkward", |it| {
        (it.renewal, it.sign_out_on_unload, it.stale_token) = (Renewal::Timer, true, true);
        (it.raw_token, it.decoy, it.pop_up) = (true, true, true);
    }),
];

#[test]
fn under_every_switch_the_page_yields_a_session_that_rotates_and_leaves_nothing_on_disk() {
    let laptop = Laptop::with_tray();
    let (desktop, haystack) = (&laptop.desktop, Haystack::default());
    let search_files = || haystack.add_files(desktop.home().parent().unwrap());
    let accounts = SWITCHES.map(|(name, change)| {
        let mut settings = WebApp::default();
        change(&mut settings);
        let dev = with_web_app(&laptop, name, change);
        dev.server
            .switch(|switches| switches.lifetime = Duration::from_secs(20));
        let outcome = on_page(&dev, &[], "", || {
            let enter = || desktop.press("Return").unwrap();
            if settings.pop_up {
                wait_for_pages(&dev, 1);
                wait_until("the pop-up", || {
                    enter();
                    std::thread::sleep(Duration::from_secs(2));
                    desktop.window(PROVIDER).is_some()
                });
            }
            desktop.wait_for_window(PROVIDER).unwrap();
            haystack.add_files(laptop.home.path());
            pass_provider(&laptop);
            if settings.one_time_code {
                let is_ours = |it: &roomkey_simulator::Seen| it.header("referer").is_none();
                wait_until("the early token to be turned down", || {
                    dev.server
                        .requests_to(Endpoint::Validate)
                        .iter()
                        .any(is_ours)
                });
                desktop.type_text("123456").unwrap();
                enter();
            }
        });
        outcome.succeeds().says(USER);
        let view = dev.reaches(State::Active);
        assert_eq!(
            (view.profile.method, &*view.profile.user),
            (Method::Web, USER),
            "{name}"
        );
        dev.run(&["can", "deploy"]).succeeds();
        assert!(!dev.server.is_live(&dev.server.tokens()[0]), "{name}");
        let refreshes = dev.server.counters().refreshes;
        (dev, refreshes)
    });

    for (dev, refreshes) in &accounts {
        wait_until("two rotations", || {
            dev.server.counters().refreshes >= refreshes + 2
        });
        dev.token();
        assert_eq!(
            (dev.sign_ins(), dev.server.counters().logouts),
            ((0, 0), 0),
            "{}",
            dev.name
        );
        assert!(!format!("{:?}", dev.server.requests()).contains("SimulatedDecoy"));
    }
    laptop.home.stop_keeper();
    haystack.add_files(laptop.home.path());
    search_files();
    let tokens = accounts.iter().flat_map(|(dev, _)| dev.server.tokens());
    let ends: Vec<String> = tokens
        .map(|token| token[token.len() - 40..].to_owned())
        .collect();
    for secret in ends
        .iter()
        .map(String::as_str)
        .chain(["SimulatedCookie", "SimulatedDecoy"])
    {
        assert_eq!(haystack.places_with(secret), Default::default(), "{secret}");
    }
    let folder = laptop.home.home().state_folder().join("sign-in-page");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), 0);
}

#[test]
fn a_page_that_signs_out_when_closed_gets_no_chance_even_while_its_token_has_a_grace() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |it| it.sign_out_on_unload = true);
    dev.server
        .switch(|switches| switches.old_token = OldToken::ValidUntilExpiry);
    // The page has all the time it needs to load.
    let late = roomkey_simulator::Fault::DelayReply(Duration::from_secs(1));
    dev.server.fail(Endpoint::Validate, late);
    signs_in(&dev);
    std::thread::sleep(A_WHILE);
    assert!(dev.server.requests_to(Endpoint::Logout).is_empty());
    dev.token();
}

#[test]
fn a_lost_session_opens_no_page_unasked_and_one_click_leads_to_it() {
    let laptop = Laptop::with_tray();
    laptop.check_every_second();
    let dev = with_web_app(&laptop, "dev", |_| {}).multi_session(true);
    signs_in(&dev);
    let tray = laptop.desktop.tray().unwrap();
    let clicks: [&dyn Fn(); 2] = [
        &|| {
            laptop
                .desktop
                .wait_for_notification("open the sign-in page")
                .unwrap();
            laptop.desktop.click_notification().unwrap();
        },
        &|| tray.click("Sign in…").unwrap(),
    ];
    for click in clicks {
        dev.server.end_sessions(USER);
        dev.is_lost(Reason::Displaced);
        dev.run(&["token"])
            .exits(4)
            .says("roomkey login --web --profile dev");
        std::thread::sleep(A_WHILE);
        is_gone(&laptop);
        click();
        pass_provider(&laptop);
        dev.reaches(State::Active);
        dev.token();
        assert_eq!(laptop.desktop.window("Roomkey"), None);
    }
}

#[test]
fn on_a_desktop_the_tray_app_is_started_and_takes_over_from_the_agent() {
    let mut laptop = Laptop::switched_off(Parts::ALL);
    let mut agent = laptop.home.start_agent();
    laptop.home.set("ROOMKEY_NO_TRAY", "");
    let dev = with_web_app(&laptop, "dev", |_| {});
    std::thread::scope(|scope| {
        scope.spawn(|| pass_provider(&laptop));
        laptop
            .home
            .run(&["login", "--web", "--url", &dev.server.url()])
            .succeeds();
    });
    assert_eq!(laptop.home.snapshot().owner, Owner::Tray);
    assert!(agent.wait().unwrap().success());
}

#[test]
fn with_no_desktop_the_other_ways_are_named() {
    let laptop = Laptop::with_agent();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let outcome = laptop
        .home
        .run(&["login", "--web", "--url", &dev.server.url()]);
    outcome
        .exits(1)
        .says("--api-key-stdin")
        .says("--token-stdin");
}
