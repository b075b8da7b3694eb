use anyhow::Result;
use roomkey_protocol::internal::{Owner, State};
use roomkey_tests::desktop::{Keyring, Parts};
use roomkey_tests::programs::wait_until;

use crate::app::{App, LONG, WINDOW};

fn takes_over_from_an_agent(keyring: Keyring) -> Result<()> {
    let parts = Parts {
        keyring,
        ..Parts::ALL
    };
    let mut app = App::prepare(parts, LONG)?;
    let mut agent = app.start_agent()?;
    app.sign_in("dev");
    let promised = app.home.token();

    app.process = Some(app.launch(&["--hidden"])?);
    let tray = app.tray()?;
    assert!(agent.wait()?.success());
    assert_eq!(app.home.snapshot().owner, Owner::Tray);
    // The dots show that the promise came along too.
    tray.wait_for_label("Refresh now…")?;
    tray.click("Copy token")?;
    assert_eq!(app.copied_token(), promised);
    assert_eq!(app.server.counters().sign_ins, 1);
    Ok(())
}

#[test]
fn the_tray_takes_over_from_an_agent_with_no_new_sign_in() -> Result<()> {
    takes_over_from_an_agent(Keyring::Unlocked)
}

#[test]
fn the_tray_takes_over_from_an_agent_that_had_no_keyring() -> Result<()> {
    takes_over_from_an_agent(Keyring::Absent)
}

#[test]
fn a_tray_app_with_no_display_says_so_and_leaves_the_agent_its_sessions() -> Result<()> {
    let app = App::prepare(Parts::HEADLESS, LONG)?;
    app.sign_in("dev");
    let mut tray_app = app.launch(&[])?;
    assert_eq!(tray_app.wait()?.code(), Some(1));
    assert!(tray_app.output().contains("cannot open a display"));
    assert_eq!(app.home.snapshot().owner, Owner::Agent);
    app.reaches(State::Active);
    Ok(())
}

#[test]
fn on_a_desktop_a_command_starts_the_tray_app_with_no_window() -> Result<()> {
    let app = App::prepare(Parts::ALL, LONG)?;
    app.sign_in("dev");
    assert_eq!(app.home.snapshot().owner, Owner::Tray);
    app.tray()?.wait_for_label("Signed in until")?;
    assert_eq!(app.desktop.window(WINDOW), None);

    app.home.run(&["quit"]).succeeds();
    wait_until("the app to exit", || {
        app.desktop.processes_named("roomkey-tray").is_empty()
    });
    Ok(())
}

#[test]
fn a_second_launch_opens_the_window_of_the_first_unless_it_is_hidden() -> Result<()> {
    let mut app = App::signed_in(Parts::ALL, LONG)?;
    assert!(app.launch(&["--hidden"])?.wait()?.success());
    app.tray()?.wait_for_label("Signed in until")?;
    assert_eq!(app.desktop.processes_named("WebKit"), [0; 0]);

    let mut launches = [app.launch(&[])?, app.launch(&[])?];
    for launch in &mut launches {
        assert!(launch.wait()?.success(), "{}", launch.output());
    }
    app.wait_for_page()?;
    assert_eq!(app.web_processes(), 1);
    assert!(app.process.as_mut().unwrap().is_running());
    Ok(())
}

#[test]
fn quitting_ends_the_app_and_keeps_the_session_for_the_next_start() -> Result<()> {
    let mut app = App::signed_in(Parts::ALL, LONG)?;
    app.tray()?.click("Quit")?;
    assert!(app.process.take().unwrap().wait()?.success());

    app.start(&[])?;
    app.reaches(State::Active);
    app.wait_for_page()?;
    let mut process = app.process.take().unwrap();
    process.signal(rustix::process::Signal::TERM);
    assert!(process.wait()?.success());

    let counters = app.server.counters();
    assert_eq!((counters.sign_ins, counters.logouts), (1, 0));
    Ok(())
}
