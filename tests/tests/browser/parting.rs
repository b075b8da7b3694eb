//! The page or Roomkey lets go of the session.

use roomkey_protocol::internal::{Method, State};
use roomkey_simulator::{Endpoint, Renewal, USER};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::programs::wait_until;

use crate::rig::*;

fn sent_nothing_with_the_token(desk: &Desk) {
    let counts = [Endpoint::Refresh, Endpoint::Logout].map(|it| desk.own_requests_to(it));
    assert_eq!(counts, [0, 0]);
}

#[test]
fn an_erased_key_signs_nothing_out_and_status_says_how_sharing_stands() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let token = desk.agrees_with(tab);
    let status = || desk.home.run(&["status"]).succeeds();
    status().prints("a page has the session").prints(USER);
    let json = desk.home.run(&["status", "--json"]).json();
    assert_eq!(json["profiles"][0]["shared"], true);

    tab.run("localStorage.clear()");
    desk.is_kept_for_scripts();
    status().prints("kept for scripts");
    assert_eq!(desk.home.token(), token);
    assert_eq!(token_in(tab), None);
    sent_nothing_with_the_token(&desk);

    desk.home.run(&["logout"]).succeeds();
    assert!(!desk.server.is_live(&token));
}

#[test]
fn removing_the_extension_leaves_the_session_to_the_browser_whether_or_not_roomkey_runs() {
    for is_running in [true, false] {
        let desktop = Desktop::with(Parts::HEADLESS).unwrap();
        let desk = Desk::in_home(desktop.scratch_home(), LONG, Renewal::Never);
        let browser = desk.browser();
        let token = desk.agrees_with(desk.share(&browser));
        let is_in_keyring = || format!("{:?}", desktop.keyring_entries().unwrap()).contains(&token);
        wait_until("the token to be saved", is_in_keyring);
        if !is_running {
            desk.home.stop_keeper();
        }
        let removal = desk.home.run(&["extension", "remove"]).succeeds();
        removal.says("default no longer shares");
        assert_eq!(desk.home.has_keeper(), is_running);

        desk.home.run(&["token"]).exits(4);
        let view = desk.view();
        assert_eq!((view.state, view.sharing), (State::SignedOut, None));
        assert_ne!(view.profile.method, Method::Browser);
        std::thread::sleep(A_WHILE * 2);
        assert!(desk.server.is_live(&token));
        assert!(!is_in_keyring());
        sent_nothing_with_the_token(&desk);
    }
}
