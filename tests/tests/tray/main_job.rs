use std::time::Duration;

use anyhow::Result;
use roomkey_protocol::internal::State;
use roomkey_simulator::{API_KEY, USER};
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::{wait_for, wait_until};

use crate::app::{App, LONG};

const SHORT: u64 = 12;

fn set_lifetime(app: &App, seconds: u64) {
    let lifetime = Duration::from_secs(seconds);
    app.server.switch(|switches| switches.lifetime = lifetime);
}

#[test]
fn a_session_begun_in_the_window_is_refreshed_copied_kept_resumed_and_reported_on() -> Result<()> {
    let mut app = App::prepare(Parts::ALL, SHORT)?;
    app.start(&[])?;
    let tray = app.tray()?;
    let signed_out_icon = tray.icon()?;

    let window = app.wait_for_page()?;
    // From the address to the ways of signing in, on to the API key, and back.
    for key in ["shift+Tab", "Right", "Tab"] {
        app.desktop.press(key)?;
    }
    let form = format!("{}/#/login\t{USER}\t{API_KEY}", app.server.url());
    app.desktop.type_text(&form)?;
    app.desktop.press("Return")?;
    tray.wait_for_label("developer on 127.0.0.1")?;
    tray.wait_for_label("Signed in until")?;
    let active_icon = tray.icon()?;
    assert_ne!(active_icon, signed_out_icon);
    app.desktop.close(&window)?;

    app.wait_for_refreshes(3);
    // From here on the token outlasts any delay on a busy machine.
    set_lifetime(&app, LONG);
    wait_for("a long-lived token", || {
        let times = app.reaches(State::Active).token?;
        (times.expires_at - times.issued_at > 60_000).then_some(())
    });

    tray.click("Copy token")?;
    let token = app.copied_token();
    assert_eq!(app.call_with(&token)?, 200);
    app.desktop.wait_for_notification("good until")?;
    wait_until("the token to be in the keyring", || {
        let entries = app.desktop.keyring_entries().unwrap_or_default();
        entries.iter().any(|entry| entry.secret.contains(&token))
    });

    app.process = None;
    app.start(&["--hidden"])?;
    app.reaches(State::Active);
    assert_eq!(app.call_with(&app.home.token())?, 200);
    assert_eq!(app.server.counters().sign_ins, 1);

    set_lifetime(&app, SHORT);
    app.home.run(&["refresh"]).succeeds();
    app.server.stop();
    let notification = app.desktop.wait_for_notification("refresh failed")?;
    assert_eq!(notification.app, "Roomkey");
    let tray = app.tray()?;
    wait_until("the icon to change", || {
        tray.icon().is_ok_and(|icon| icon != active_icon)
    });
    Ok(())
}
