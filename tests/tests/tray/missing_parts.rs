//! Whatever the desktop lacks, the session carries on and the user is told once.

use anyhow::Result;
use roomkey_protocol::internal::{Code, State};
use roomkey_tests::desktop::Parts;

use crate::app::{App, LONG, WINDOW};

#[test]
fn with_no_tray_host_the_window_opens_once_and_a_late_panel_gets_the_icon() -> Result<()> {
    let parts = Parts {
        panel: false,
        ..Parts::ALL
    };
    let app = App::signed_in(parts, LONG)?;
    app.wait_for_condition(Code::NoTrayHost, "shows no tray icons");
    let window = app.wait_for_page()?;
    app.home.run(&["doctor"]).prints("shows no tray icons");
    app.desktop.close(&window)?;
    assert_eq!(app.call_with(&app.home.token())?, 200);

    app.desktop.start_panel()?;
    app.tray()?.wait_for_label("developer on")?;
    app.wait_for_no_condition(Code::NoTrayHost);

    app.desktop.stop_panel()?;
    app.wait_for_condition(Code::NoTrayHost, "shows no tray icons");
    app.home.run(&["refresh"]).succeeds();
    assert_eq!(app.desktop.window(WINDOW), None);
    Ok(())
}

#[test]
fn with_no_notification_service_the_menu_says_so_until_one_starts() -> Result<()> {
    let parts = Parts {
        notifications: false,
        ..Parts::ALL
    };
    let app = App::signed_in(parts, LONG)?;
    let tray = app.tray()?;
    tray.wait_for_label("Notifications cannot be shown")?;
    app.server.stop();
    app.home.run(&["refresh"]).exits(3);
    tray.wait_for_label("Cannot reach the server")?;
    app.wait_for_condition(Code::Notifications, "no notification service");

    app.desktop.start_notifications()?;
    app.wait_for_no_condition(Code::Notifications);
    app.server.restart()?;
    app.home.run(&["refresh"]).succeeds();
    app.desktop.wait_for_notification("session restored")?;

    app.desktop.stop_notifications()?;
    app.wait_for_condition(Code::Notifications, "no notification service");
    app.reaches(State::Active);
    Ok(())
}

#[test]
fn with_no_session_bus_the_window_opens_and_the_session_lives_in_memory() -> Result<()> {
    let parts = Parts {
        bus: false,
        ..Parts::ALL
    };
    let app = App::signed_in(parts, LONG)?;
    app.wait_for_condition(Code::NoTrayHost, "no D-Bus session bus");
    app.desktop.wait_for_window(WINDOW)?;

    app.home.run(&["refresh"]).succeeds();
    app.home.run(&["copy"]).succeeds();
    assert_eq!(app.call_with(&app.copied_token())?, 200);
    let status = app.home.run(&["status", "--json"]).json();
    assert_eq!(status["profiles"][0]["storage"], "memory");
    Ok(())
}

#[test]
fn with_no_clipboard_a_copy_is_not_claimed_and_works_once_there_is_one() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.wait_for_label("Signed in until")?;

    let crowd = app.desktop.crowd_display()?;
    tray.click("Copy token")?;
    let told = app
        .desktop
        .wait_for_notification("clipboard is not available")?;
    assert!(told.body.contains("roomkey token"));
    assert_eq!(app.desktop.notifications(), [told]);
    assert_eq!(
        app.reaches(State::Active).token.unwrap().promised_until,
        None
    );
    app.home
        .run(&["doctor"])
        .prints_unwrapped(&["warn Clipboard"]);

    drop(crowd);
    tray.click("Copy token")?;
    assert_eq!(app.call_with(&app.copied_token())?, 200);
    Ok(())
}
