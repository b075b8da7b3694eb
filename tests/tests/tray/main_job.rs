use anyhow::Result;
use roomkey_protocol::State;
use roomkey_simulator::{API_KEY, USER};
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::{wait_for, wait_until};

use crate::app::{App, LONG};

#[test]
fn a_session_begun_in_the_window_is_refreshed_copied_kept_resumed_and_reported_on() -> Result<()> {
    let mut app = App::prepare(Parts::ALL, 12)?;
    app.start(&[])?;
    let tray = app.tray()?;
    let signed_out_icon = tray.icon()?;

    let window = app.wait_for_page()?;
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
    let long = std::time::Duration::from_secs(LONG);
    app.server.switch(|switches| switches.lifetime = long);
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

    app.server.stop();
    app.home.run(&["refresh"]).exits(3);
    let notification = app.desktop.wait_for_notification("refresh failed")?;
    assert_eq!(notification.app, "Roomkey");
    let tray = app.tray()?;
    tray.wait_for_label("Cannot reach the server")?;
    assert_ne!(tray.icon()?, active_icon);
    Ok(())
}
