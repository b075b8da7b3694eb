use anyhow::Result;
use roomkey_protocol::internal::State;
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::wait_until;

use crate::app::{App, LONG};

#[test]
fn an_outage_and_its_end_are_each_told_once_and_a_click_opens_the_window() -> Result<()> {
    let app = App::signed_in(Parts::ALL, 40)?;
    app.server.stop();
    app.home.run(&["refresh"]).exits(3);
    app.home.run(&["refresh"]).exits(3);
    app.desktop.wait_for_notification("dev: refresh failed")?;

    app.server.restart()?;
    app.desktop.wait_for_notification("dev: session restored")?;
    assert_eq!(app.desktop.notifications().len(), 2);

    assert_eq!(app.web_processes(), 0);
    app.desktop.click_notification()?;
    app.wait_for_page()?;
    Ok(())
}

#[test]
fn with_notifications_off_only_the_users_own_clicks_are_answered() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    app.change_settings(|settings| settings.notifications = false)?;
    app.server.stop();
    app.home.run(&["refresh"]).exits(3);
    app.reaches(State::Retrying);

    app.tray()?.click("Refresh now")?;
    app.desktop
        .wait_for_notification("dev: could not refresh")?;
    assert_eq!(app.desktop.notifications().len(), 1);
    Ok(())
}

#[test]
fn unread_notifications_do_not_pile_up_and_the_newest_still_takes_a_click() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    app.change_settings(|settings| settings.notifications = false)?;
    app.server.stop();
    let tray = app.tray()?;
    for sent in 1..=15 {
        tray.click("Refresh now")?;
        wait_until("an answer", || app.desktop.notifications().len() == sent);
    }
    wait_until("old notifications to be closed", || {
        let shown = app.desktop.run("dunstctl", &["count", "displayed"]);
        shown.is_ok_and(|count| count.trim() == "5")
    });
    app.desktop.click_notification()?;
    app.wait_for_page()?;
    Ok(())
}
