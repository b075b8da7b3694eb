//! The user vouches, in the window, for a proxy that a script has named.

use roomkey_simulator::{API_KEY, USER};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::network::{self, Portal, Scripts, StandIn};
use roomkey_tests::webdriver::Page;

use crate::rig::*;

#[test]
fn the_window_asks_before_a_scripts_proxy_gets_a_password() {
    let (desktop, scripts) = (Desktop::start().unwrap(), Scripts::start());
    let proxy = StandIn::guarded(&["Basic realm=\"office\""]);
    let script = scripts.address(&format!("127.0.0.1_{}", proxy.port()));
    let mut home = desktop.scratch_home();
    let _portal = Portal::start(&desktop, "GNOME", &mut home, &script);
    let room = Room::secure("cr.test");
    let page = Page::open(&desktop, &home, &[]);

    page.sign_in(&room.url, USER, API_KEY);
    page.click("Approve this proxy…");
    page.shows("your company's proxy?");
    page.click("Approve it");
    page.fill("proxy-user", network::USER);
    page.fill("proxy-password", network::PASSWORD);
    page.fill("pin", &room.pin);
    assert_eq!(proxy.credentials(), 0);
    page.click("Sign in");
    page.shows_in("#state", "Signed in");
    assert!(room.server.is_live(&home.token()));
}
