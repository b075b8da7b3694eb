use anyhow::Result;
use roomkey_tests::desktop::Shell;
use roomkey_tests::programs::wait_until;
use rustix::process::Signal;

use crate::rig::*;

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn copy_bound_to_a_key_notifies_as_the_tray_does() -> Result<()> {
    let app = signed_in_on(Shell::Sway)?;
    app.desktop.bind_key_to(app.home.path())?;
    let _editor = app.desktop.open_editor()?;
    app.desktop.press("ctrl+alt+y")?;
    app.desktop.wait_for_notification("dev: token copied")?;
    pasted_token(&app);
    app.home.run(&["logout"]).succeeds();
    app.desktop.press("ctrl+alt+y")?;
    app.desktop.wait_for_notification("dev: could not copy")?;
    Ok(())
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn a_frozen_owner_of_the_clipboard_holds_up_neither_copy_nor_quit() -> Result<()> {
    let mut app = signed_in_on(Shell::Sway)?;
    let mut frozen = Vec::new();
    for _ in 0..2 {
        app.home.run(&["copy"]).succeeds();
        let mut other = app.desktop.command("wl-copy");
        let mut other = app
            .desktop
            .spawn(other.args(["--foreground", "a shopping list"]))?;
        wait_until("the other program's copy", || {
            app.desktop
                .run("wl-paste", &["-n"])
                .is_ok_and(|it| it == "a shopping list")
        });
        other.signal(Signal::STOP);
        frozen.push(other);
        app.home.run(&["refresh"]).succeeds();
    }
    let mut process = app.process.take().unwrap();
    process.signal(Signal::TERM);
    assert!(process.wait()?.success());
    Ok(())
}
