use roomkey_protocol::internal::Settings;
use roomkey_simulator::USER;
use roomkey_tests::programs::wait_until;
use roomkey_tests::webdriver::key;

use crate::app::App;

#[test]
fn settings_take_effect_and_diagnostics_give_a_report_with_no_user_in_it() {
    let app = App::signed_in();
    let (page, desktop) = (&app.page, &app.desktop);
    let saved = |holds: fn(Settings) -> bool| {
        wait_until("the setting to be saved", || {
            holds(app.home.snapshot().settings)
        });
    };
    page.click("Settings");

    let autostart = desktop.home().join(".config/autostart");
    let entries = || std::fs::read_dir(&autostart).map_or(0, Iterator::count);
    page.click("Start at login");
    page.text("[aria-label='Start at login'][aria-checked=true]");
    assert_eq!(entries(), 1);
    page.click("Start at login");
    wait_until("the login entry to go", || entries() == 0);

    page.click("Send a test");
    desktop.wait_for_notification("Notifications work").unwrap();
    desktop.close_notifications().unwrap();
    page.click("Notifications");
    saved(|settings| !settings.notifications);

    page.run("document.querySelector('select').focus()");
    page.press(&['n']);
    saved(|settings| settings.check_seconds == 0);

    page.click("Set shortcut");
    page.press(&[key::CONTROL, key::ALT, 'k']);
    page.shows_in("#shortcut", "Ctrl+Alt+K");
    wait_until("the shortcut to copy a token", || {
        desktop.press("ctrl+alt+k").unwrap();
        desktop
            .clipboard()
            .is_some_and(|text| app.server.is_live(&text))
    });
    page.click("Clear");
    saved(|settings| settings.copy_shortcut.is_none());

    page.click("Run checks");
    page.shows_in("#findings", "Keyring");
    app.assert_accessible();
    let report = app.copied(|page| page.click("Copy report"));
    assert!(
        report.contains("Keyring (ok)") && !report.contains(USER),
        "{report}"
    );
    app.assert_page_got_no_secret(&[]);
}
