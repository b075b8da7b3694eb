use anyhow::Result;
use roomkey_protocol::internal::State;
use roomkey_protocol::words::clock_time;
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::{wait_for, wait_until};

use crate::app::{App, LONG};

#[test]
fn a_copy_is_marked_as_a_secret_and_says_how_long_it_is_good_for() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.click("Copy as header")?;
    let header = wait_for("a copy", || app.desktop.clipboard());
    let token = header.strip_prefix("X-Authorization: ").unwrap();
    assert_eq!(app.call_with(token)?, 200);
    let mark = app.desktop.paste("x-kde-passwordManagerHint");
    assert_eq!(mark.as_deref(), Some("secret"));

    let promise = app.reaches(State::Active).token.unwrap().promised_until;
    let good_until = format!("good until {}", clock_time(promise.unwrap()));
    let receipt = app.desktop.wait_for_notification(&good_until)?;
    tray.wait_for_label(&good_until)?;
    assert!(!format!("{receipt:?} {:?}", tray.menu()?).contains(token));
    Ok(())
}

#[test]
fn a_copied_token_is_cleared_when_its_promise_ends() -> Result<()> {
    let app = App::signed_in(Parts::ALL, 12)?;
    app.home.run(&["copy"]).succeeds().says("Good until");
    app.copied_token();
    wait_until("the clipboard to be cleared", || {
        app.desktop.clipboard().is_none()
    });
    app.reaches(State::Active);
    Ok(())
}

#[test]
fn what_the_user_copied_since_is_left_alone() -> Result<()> {
    let app = App::signed_in(Parts::ALL, 8)?;
    app.home.run(&["copy"]).succeeds();
    app.desktop.set_clipboard("a shopping list")?;
    app.wait_for_refreshes(2);
    assert_eq!(app.desktop.clipboard().as_deref(), Some("a shopping list"));
    Ok(())
}

#[test]
fn signing_out_from_the_tray_leaves_no_token_anywhere() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.click("Copy token")?;
    let token = app.copied_token();

    tray.click("Sign out")?;
    tray.wait_for_label("Signed out")?;
    wait_until("the server to be told", || !app.server.is_live(&token));
    wait_until("an empty clipboard", || app.desktop.clipboard().is_none());
    wait_until("an empty keyring", || {
        app.desktop
            .keyring_entries()
            .is_ok_and(|all| all.is_empty())
    });
    Ok(())
}
