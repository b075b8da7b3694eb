use std::path::{Path, PathBuf};

use anyhow::Result;
use roomkey_protocol::internal::State;
use roomkey_tests::desktop::{Parts, Process};
use roomkey_tests::programs::{Outcome, wait_for};

use crate::app::{App, LONG};

fn home_of(demo: &Process) -> PathBuf {
    wait_for("the demo to name its home", || {
        let output = demo.output();
        let (_, rest) = output.split_once("ROOMKEY_HOME=")?;
        Some(rest.split_once('\n')?.0.into())
    })
}

fn run_in(app: &App, home: &Path, arguments: &[&str]) -> Outcome {
    Outcome::of(app.home.roomkey(arguments).env("ROOMKEY_HOME", home), "")
}

#[test]
fn the_demo_starts_signed_in_shows_an_outage_and_touches_no_real_profile() -> Result<()> {
    let app = App::prepare(Parts::ALL, LONG)?;
    let mut agent = app.start_agent()?;
    app.sign_in("real");
    let config = std::fs::read(app.home.home().config_file())?;
    let keyring = wait_for("the real profile's key and token", || {
        let entries = app.desktop.keyring_entries().ok()?;
        (entries.len() == 2).then_some(entries)
    });

    let mut demo = app.launch(&["--demo"])?;
    let demo_home = home_of(&demo);
    app.desktop.wait_for_window("Roomkey demo")?;
    let tray = app.tray()?;
    tray.wait_for_label("Demo")?;
    tray.wait_for_label("prod (PRODUCTION, guarded): signed in")?;
    run_in(&app, &demo_home, &["can", "deploy"]).succeeds();
    run_in(&app, &demo_home, &["can", "deploy", "--profile", "prod"]).exits(1);
    run_in(&app, &demo_home, &["token", "--profile", "prod"]).says("is guarded");

    std::thread::scope(|scope| {
        scope.spawn(|| run_in(&app, &demo_home, &["login", "--web"]).succeeds());
        app.desktop.submit_form_on("localhost:")
    })?;

    tray.click("Cause an outage")?;
    app.desktop
        .wait_for_notification("dev: refresh failed (demo)")?;
    tray.click("End the outage")?;
    app.desktop
        .wait_for_notification("dev: session restored (demo)")?;

    tray.click("Quit")?;
    assert!(demo.wait()?.success());
    assert!(!demo_home.exists());
    assert!(agent.is_running());
    assert_eq!(app.reaches(State::Active).profile.name, "real");
    assert_eq!(std::fs::read(app.home.home().config_file())?, config);
    assert_eq!(app.desktop.keyring_entries()?.len(), keyring.len());
    for folder in [".config/roomkey", ".local/state/roomkey"] {
        assert!(!app.desktop.home().join(folder).exists());
    }
    Ok(())
}
