//! Two profiles of one account.

use roomkey_protocol::internal::{SavedSecret, State};
use roomkey_simulator::{API_KEY, Endpoint, Fault, PASSWORD, Switches, USER};

use crate::rig::Laptop;

#[test]
fn a_sign_in_to_a_twin_leaves_no_dead_token_and_the_message_names_it() {
    let laptop = Laptop::with_tray();
    let first = laptop.signed_in("first");
    laptop
        .home
        .login("second", &first.server.url(), "DEVELOPER", API_KEY);
    let refusal = first.run(&["token"]).exits(4).says("\"second\"");
    assert_eq!(refusal.stdout, "");
    let notices = first.told(&["signed out by Control Room"]);
    assert!(notices[0].body.contains("second"), "{notices:?}");
}

#[test]
fn after_a_sleep_a_twins_automatic_sign_in_breaks_no_promise() {
    let laptop = Laptop::with_false_clock();
    let first = laptop.signed_in("first");
    laptop.sleep(60, &[&first]);
    first.reaches(State::SigninNeeded);
    laptop
        .home
        .login("second", &first.server.url(), USER, API_KEY);
    laptop.sleep(60, &[&first]);

    let token = first.token();
    for restart in [true, false] {
        laptop
            .home
            .run(&["token", "-p", "second"])
            .exits(4)
            .says("\"first\"");
        if restart {
            laptop.restart();
        }
    }
    assert!(first.server.is_live(&token));
}

#[test]
fn a_success_in_one_profile_clears_the_typos_made_in_another_for_good() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    laptop.home.login("other", &dev.server.url(), USER, API_KEY);
    for typo in ["one", "two"] {
        laptop
            .home
            .pipe(&["login", "-p", "other", "--password-stdin"], typo)
            .exits(4);
    }
    assert_eq!(dev.view().saved_secret, SavedSecret::Withheld);
    dev.login(&["--password-stdin"], PASSWORD).succeeds();
    laptop.restart();
    for view in laptop.home.snapshot().profiles {
        assert_eq!(view.saved_secret, SavedSecret::Usable);
    }
}

#[test]
fn two_spellings_of_one_user_share_the_tries_of_a_replaced_key() {
    let laptop = Laptop::with_agent();
    let plain = laptop
        .account("plain", Switches::default())
        .multi_session(true)
        .signed_in();
    plain.server.quirk(|quirks| quirks.any_domain = true);
    let spelt = format!(r"CORP\{USER}");
    laptop
        .home
        .login("domain", &plain.server.url(), &spelt, API_KEY);

    // A 401 with no body does not say that the key was judged, so it may be tried twice.
    let (status, headers, body) = (401, Vec::new(), Vec::new());
    plain.server.fail(
        Endpoint::SignIn,
        Fault::Custom {
            status,
            headers,
            body,
        },
    );
    let before = plain.server.requests().len();
    for profile in ["plain", "domain"].repeat(3) {
        assert_ne!(laptop.home.run(&["login", "-p", profile]).code, Some(0));
        laptop.restart();
    }
    let requests = plain.server.requests().split_off(before);
    let with_the_key = requests.iter().filter(|it| it.json()["apiKey"] == API_KEY);
    assert_eq!(with_the_key.count(), 2);
}
