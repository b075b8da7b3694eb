use roomkey_protocol::internal::{AutoSignIn, Proxy};
use roomkey_simulator::{API_KEY, User};
use roomkey_tests::programs::wait_until;
use roomkey_tests::webdriver::key;

use crate::app::App;

#[test]
fn a_profile_is_added_renamed_made_the_default_marked_and_removed() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    server.add_user(User::new("operator"));

    page.click("Add profile");
    page.fill("name", "dev");
    page.sign_in(&server.url(), "operator", API_KEY);
    page.shows_in("#name-note", "dev");
    page.fill("name", "live");
    page.click("Sign in");
    page.shows_in("h1", "live");

    page.click("Profile");
    page.fill("rename", "prod");
    page.click("Rename");
    page.shows_in("h1", "prod");
    page.click("Make default");
    wait_until("prod to be the default", || {
        app.home.snapshot().default_profile.as_deref() == Some("prod")
    });

    let colour =
        || page.run("return getComputedStyle(document.querySelector('header')).backgroundColor");
    let plain = colour();
    page.click("Production");
    page.click("Not now");
    page.shows_in("header", "Production");
    assert_ne!(colour(), plain);
    app.profile("prod", |view| view.profile.production);

    page.click("Remove…");
    page.click("Remove profile");
    page.shows_in("h1", "dev");
    assert_eq!(app.home.snapshot().profiles.len(), 1);
    assert_eq!(server.counters().logouts, 1);
}

#[test]
fn a_profiles_settings_are_saved_and_a_bad_value_is_kept_for_correction() {
    const PROXY_PASSWORD: &str = "proxy-password-marker";
    let app = App::signed_in();
    let page = &app.page;
    page.click("Profile");

    page.click("Never");
    app.profile("dev", |view| view.profile.auto_sign_in == AutoSignIn::Never);

    page.fill("key-expiry", "soon");
    page.press(&[key::ENTER]);
    page.text("#toast .failed");
    assert_eq!(page.value("key-expiry"), "soon");
    let tomorrow = jiff::Zoned::now().date().tomorrow().unwrap().to_string();
    page.fill("key-expiry", &tomorrow);
    page.click("Save");
    app.profile("dev", |view| {
        view.profile.api_key_expires.as_ref() == Some(&tomorrow)
    });
    app.desktop.wait_for_notification("API key").unwrap();
    app.desktop.close_notifications().unwrap();

    page.click("Manual proxy");
    page.fill("proxy", &app.server.url());
    page.fill("proxy-user", "proxy-user");
    page.fill("proxy-password", PROXY_PASSWORD);
    page.fill("ca-file", "/no/such/file.pem");
    page.click("Save connection");
    page.text("#ca-file[aria-invalid=true]");
    app.refresh();
    assert_eq!(page.value("proxy-user"), "proxy-user");
    page.fill("ca-file", "");
    page.click("Save connection");
    app.profile("dev", |view| {
        matches!(view.profile.connection.proxy, Proxy::Manual { .. })
    });
    page.wait_until("return document.getElementById('proxy-password').value === ''");
    app.assert_page_got_no_secret(&[PROXY_PASSWORD]);
}
