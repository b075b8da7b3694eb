use std::time::Duration;

use anyhow::Result;
use roomkey_protocol::internal::{Code, State};
use roomkey_tests::desktop::Shell;
use roomkey_tests::programs::wait_until;
use rustix::process::Signal;

use crate::rig::*;

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn twenty_starts_show_the_icon_and_twenty_quits_leave_no_token() -> Result<()> {
    let mut app = signed_in_on(Shell::Gnome)?;
    let _editor = app.desktop.open_editor()?;
    for round in 0..20 {
        // The panel lists an icon that it is about to drop.
        std::thread::sleep(Duration::from_millis(2500));
        let tray = app.tray()?;
        tray.click("Copy token")?;
        let token = pasted_token(&app);
        assert_eq!(app.desktop.tray_icons()?, 1, "round {round}");

        let mut process = app.process.take().unwrap();
        match round % 3 {
            0 => tray.click("Quit")?,
            1 => process.signal(Signal::TERM),
            _ => drop(app.home.run(&["quit"]).succeeds()),
        }
        assert!(process.wait()?.success());
        std::thread::sleep(Duration::from_millis(300));
        assert_ne!(app.desktop.paste_in_editor()?, token, "round {round}");
        wait_until("the icon to go", || {
            app.desktop.tray_icons().is_ok_and(|it| it == 0)
        });
        app.start(&["--hidden"])?;
    }
    Ok(())
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn the_lock_screen_is_not_taken_for_a_desktop_with_no_tray() -> Result<()> {
    let app = signed_in_on(Shell::Gnome)?;
    app.tray()?;
    app.desktop.lock_screen(true)?;
    std::thread::sleep(Duration::from_secs(8));
    assert_eq!(app.conditions(Code::NoTrayHost), [""; 0]);
    app.home.run(&["doctor"]).prints("the screen is locked");
    app.desktop.lock_screen(false)?;
    app.tray()?.wait_for_label("Signed in until")?;
    assert_eq!(app.web_processes(), 0);
    Ok(())
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn with_no_xwayland_a_copy_names_it_and_promises_nothing() -> Result<()> {
    let app = signed_in_on(Shell::GnomeWithoutXwayland)?;
    app.home.run(&["copy"]).exits(1).says("Xwayland");
    assert_eq!(
        app.reaches(State::Active).token.unwrap().promised_until,
        None
    );
    app.home
        .run(&["doctor"])
        .prints_unwrapped(&["warn Clipboard", "Xwayland"]);
    Ok(())
}
