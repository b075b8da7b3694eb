use anyhow::Result;
use roomkey_protocol::internal::State;
use roomkey_tests::desktop::Shell;
use roomkey_tests::programs::wait_until;

use crate::rig::*;

fn main_job(shell: Shell) -> Result<()> {
    let mut app = signed_in_on(shell)?;
    let tray = app.tray()?;
    tray.wait_for_label("Signed in until")?;
    let editor = app.desktop.open_editor()?;
    tray.click("Copy token")?;
    let token = pasted_token(&app);
    app.desktop.wait_for_notification("good until")?;
    let report = app.home.run(&["doctor"]).succeeds();
    report.prints_unwrapped(&[
        "ok Tray The panel lists",
        "ok Notifications",
        "ok Clipboard",
    ]);

    app.home.run(&["refresh"]).succeeds();
    wait_until("the old token to be cleared", || {
        app.desktop
            .paste_in_editor()
            .is_ok_and(|text| text != token)
    });

    eprintln!("Open brings a covered window to the front");
    tray.click("Open Roomkey")?;
    wait_until("the window to open", || !app.desktop.editor_has_focus());
    photograph(&app, &format!("{shell:?}").to_lowercase())?;
    drop(editor);
    for by_second_start in [false, true] {
        let _cover = app.desktop.open_editor()?;
        app.desktop.paste_in_editor()?;
        match by_second_start {
            true => assert!(app.launch(&[])?.wait()?.success()),
            false => tray.click("Open Roomkey")?,
        }
        wait_until("the window to come up", || !app.desktop.editor_has_focus());
    }

    eprintln!("the session outlives a kill, and a failed refresh is told");
    app.process = None;
    app.start(&["--hidden"])?;
    app.reaches(State::Active);
    assert_eq!(app.call_with(&app.home.token())?, 200);
    assert_eq!(app.server.counters().sign_ins, 1);
    app.tray()?.click("Open Roomkey")?;
    wait_until("the window", || app.web_processes() > 0);
    std::thread::sleep(std::time::Duration::from_secs(2));
    let _cover = app.desktop.open_editor()?;
    app.desktop.paste_in_editor()?;
    let lifetime = std::time::Duration::from_secs(12);
    app.server.switch(|switches| switches.lifetime = lifetime);
    app.home.run(&["refresh"]).succeeds();
    app.server.stop();
    app.desktop.wait_for_notification("refresh failed")?;
    std::thread::sleep(std::time::Duration::from_millis(1500));
    let (x, y) = match shell {
        Shell::Plasma => (1280, 850),
        Shell::Sway => (1150, 70),
        _ => (640, 70),
    };
    assert!(app.desktop.editor_has_focus());
    app.desktop.click_at(x, y, 1)?;
    wait_until("a click on it to bring the window up", || {
        !app.desktop.editor_has_focus()
    });
    photograph(&app, &format!("{shell:?}-outage").to_lowercase())?;
    Ok(())
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn on_gnome() -> Result<()> {
    main_job(Shell::Gnome)
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn on_sway() -> Result<()> {
    main_job(Shell::Sway)
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn on_plasma() -> Result<()> {
    main_job(Shell::Plasma)
}
