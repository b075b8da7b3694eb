//! Firefox's driver cannot open an extension's own pages, or a private window.

use roomkey_simulator::{Renewal, USER};
use roomkey_tests::programs::wait_until;

use crate::rig::*;

#[test]
fn the_popup_shows_the_state_and_never_a_token() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let popup = browser.open(&format!(
        "chrome-extension://{}/popup.html",
        browser.extension_id()
    ));
    let shows = |words: &str| {
        wait_until(words, || {
            (popup.look("document.body.innerText").as_str()).is_some_and(|it| it.contains(words))
        })
    };
    shows("Roomkey is not running");
    let token = desk.agrees_with(desk.share(&browser));
    shows("The page renews the token");
    popup.run("document.querySelector('li button').click()");
    shows("Copying needs the tray app");
    assert!(
        !popup
            .run("document.documentElement.outerHTML")
            .to_string()
            .contains(&token)
    );
    assert_eq!(
        popup.run("[localStorage.length, typeof chrome.storage].join()"),
        "0,undefined"
    );
}

#[test]
fn a_private_window_gets_nothing_and_gives_nothing() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.server
        .edit_user(USER, |user| user.multi_session = true);
    let browser = desk.browser();
    let own = desk.share(&browser);
    let (earlier, live) = (desk.agrees_with(own), renew(own));
    let private = browser.open_private(&format!("{}/blank", desk.server.url()));
    for token in [earlier, desk.server.browser_sign_in(USER)] {
        private.run(&format!(
            "localStorage.authToken = JSON.stringify({token:?})"
        ));
        std::thread::sleep(A_WHILE);
        assert_eq!(
            (token_in(private), desk.home.token()),
            (Some(token), live.clone())
        );
    }
}
