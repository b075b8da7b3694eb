//! What the user has typed or chosen is neither lost nor carried too far.

use roomkey_protocol::internal::SavedSecret;
use roomkey_simulator::{API_KEY, USER, User};

use crate::app::App;

#[test]
fn a_bots_check_a_choice_and_a_half_filled_form_outlast_a_visit_to_another_page() {
    let app = App::signed_in();
    let (page, server) = (&app.page, &app.server);
    for name in ["cr-eu-west-dev", "cr-eu-west-prod"] {
        let mut user = User::new(name);
        user.grant("region", name);
        server.add_user(user);
        app.log_in(name, name);
    }
    page.click("Can I…?");
    page.fill("bot", "Invoice intake");
    page.click("Check");
    page.shows("Deploy Invoice intake");
    page.fill("bot", "Month-end report");
    page.click("Schedule");
    page.shows("Schedule Month-end report");

    page.click("Compare");
    page.shows("1 difference");
    page.run(
        "const choice = document.querySelector('select');
         choice.selectedIndex = 1;
         choice.dispatchEvent(new Event('change', { bubbles: true }))",
    );
    page.shows_in(".head", "cr-eu-west-prod");
    page.click("Profile");
    page.fill("ca-file", "half a path");
    page.click("Add profile");
    page.fill("url", "half.an.address");

    let calls = server.counters().calls;
    page.click("dev");
    page.click("Can I…?");
    page.shows("Schedule Month-end report");
    assert_eq!(server.counters().calls, calls);
    page.click("Compare");
    page.shows_in(".head", "cr-eu-west-prod");
    page.click("Profile");
    assert_eq!(page.value("ca-file"), "half a path");
    page.click("Add profile");
    assert_eq!(page.value("url"), "half.an.address");

    page.resize(&app.desktop, 600, 480);
    page.click("cr-eu-west-dev");
    page.click("Compare");
    page.shows("1 difference");
    let is_cut = "return [...document.querySelectorAll('.head .column, nav .name')]
        .some((it) => it.scrollWidth > it.clientWidth)";
    assert_eq!(page.run(is_cut), false);
    app.assert_accessible();
}

#[test]
fn controls_stay_put_a_double_click_does_no_harm_and_remember_stays_unticked() {
    let app = App::signed_in();
    let page = &app.page;
    let places = || {
        page.run(
            "return [...document.querySelectorAll('.actions button')]
                .map((it) => [it.getBoundingClientRect().left, it.getBoundingClientRect().top])",
        )
    };
    for (width, height) in [(600, 480), (900, 640)] {
        page.resize(&app.desktop, width, height);
        page.click("Pause");
        page.shows_in("#state", "Paused");
        let paused = places();
        page.click("Resume");
        page.shows_in("#state", "Signed in");
        assert_eq!(places(), paused);
    }

    page.click("Gateway");
    page.click("Turn on the gateway");
    page.click("Run the gateway");
    page.shows_in(":focus", "Turn on the gateway");

    page.click("Profile");
    page.fill("rename", "test");
    page.run("const form = document.getElementById('rename').form; form.requestSubmit(); form.requestSubmit()");
    page.shows_in("h1", "test");
    page.shows_in("#toast", "Profile renamed");

    page.click("Change…");
    page.shows("Change the server or the account");
    page.fill("user", "somebody");
    page.click("Cancel");
    page.click("Change…");
    assert_eq!(page.value("user"), USER);
    page.fill("secret", API_KEY);
    page.click("Remember the API key in this computer’s keyring");
    app.assert_accessible();
    page.click("Sign in");
    page.shows_in("#state", "Signed in");
    app.profile("test", |view| view.saved_secret == SavedSecret::None);
    app.home.run(&["logout"]).succeeds();
    page.text("form input[type=checkbox]:not(:checked)");
    let login = app.home.pipe(&["login", "--api-key-stdin"], API_KEY);
    login.succeeds().says("The API key is not saved");
}
