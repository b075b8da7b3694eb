//! The other tests mean nothing unless the desktop they run on is what it claims to be.

use anyhow::Result;
use roomkey_tests::desktop::{Desktop, Keyring, Parts};
use roomkey_tests::programs::{Outcome, wait_for};

fn store_secret(desktop: &Desktop) -> Outcome {
    let mut store = desktop.command("secret-tool");
    store.args(["store", "--label=test", "service", "roomkey"]);
    Outcome::of(&mut store, "marker")
}

#[test]
fn the_bus_does_not_start_a_part_that_was_left_out() -> Result<()> {
    let desktop = Desktop::with(Parts {
        keyring: Keyring::Absent,
        notifications: false,
        panel: false,
        ..Parts::ALL
    })?;
    store_secret(&desktop).exits(1);
    assert!(desktop.close_notifications().is_err());

    desktop.start_keyring()?;
    desktop.start_notifications()?;
    desktop.start_panel()?;
    store_secret(&desktop).succeeds();
    desktop.close_notifications()
}

#[test]
fn a_locked_keyring_gives_nothing_until_it_is_unlocked() -> Result<()> {
    let desktop = Desktop::with(Parts::HEADLESS)?;
    store_secret(&desktop).succeeds();
    desktop.lock_keyring()?;
    assert_eq!(desktop.keyring_entries()?, []);
    store_secret(&desktop).exits(1);

    desktop.unlock_keyring()?;
    assert_eq!(desktop.keyring_entries()?[0].secret, "marker");
    Ok(())
}

#[test]
fn two_desktops_share_nothing_and_leave_no_process_behind() -> Result<()> {
    let (first, second) = (Desktop::start()?, Desktop::start()?);
    first.set_clipboard("only here")?;
    assert_eq!(second.clipboard(), None);

    first.run("sh", &["-c", "setsid sleep 600 >/dev/null 2>&1 &"])?;
    wait_for("the detached process", || {
        first.processes_named("sleep").pop()
    });
    let processes = first.processes_named("");
    drop(first);
    for id in processes {
        let program = std::fs::read_link(format!("/proc/{id}/exe"));
        assert!(program.is_err(), "{program:?} still runs");
    }
    Ok(())
}
