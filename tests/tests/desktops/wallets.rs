use anyhow::Result;
use roomkey_protocol::internal::{Code, State};
use roomkey_tests::desktop::{Keyring, Shell, Wallet};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::app::App;
use crate::rig::*;

fn saved(app: &App) -> usize {
    app.desktop
        .keyring_entries()
        .map_or(usize::MAX, |all| all.len())
}

/// Returns how the command ended, and how many prompts to unlock were dismissed meanwhile.
fn refusing_to_unlock(app: &App, arguments: &[&str]) -> Result<(Outcome, u32)> {
    std::thread::scope(|scope| {
        let command = scope.spawn(|| app.home.run(arguments));
        let (mut prompts, mut quiet) = (0, 0);
        while !command.is_finished() || quiet < 15 {
            std::thread::sleep(std::time::Duration::from_millis(200));
            (prompts, quiet) = match app.desktop.dismiss_unlock_prompt()? {
                true => (prompts + 1, 0),
                false => (prompts, quiet + 1),
            };
        }
        Ok((command.join().unwrap(), prompts))
    })
}

fn locked_and_unlocked(mut app: App, wallet: Wallet) -> Result<()> {
    wait_until("the key and the token to be saved", || saved(&app) == 2);
    let before = (app.home.token(), app.server.counters().sign_ins);
    app.home.stop_keeper();

    eprintln!("locked at the start");
    app.desktop.lock_wallet(wallet)?;
    app.start(&["--hidden"])?;
    let (outcome, prompts) = refusing_to_unlock(&app, &["token"])?;
    outcome.exits(4).says("locked");
    assert_eq!(prompts, 1);
    app.home
        .run(&["doctor"])
        .prints_unwrapped(&["warn Keyring The keyring is locked"]);
    app.desktop.unlock_wallet(wallet)?;
    app.reaches(State::Active);
    assert_eq!((app.home.token(), app.server.counters().sign_ins), before);

    eprintln!("locked at the sign-out");
    app.desktop.lock_wallet(wallet)?;
    let (outcome, prompts) = refusing_to_unlock(&app, &["logout"])?;
    assert!(
        !outcome
            .succeeds()
            .says("not erased yet")
            .stderr
            .contains("forgot")
    );
    assert_eq!(prompts, 1);
    app.desktop.unlock_wallet(wallet)?;
    app.wait_for_no_condition(Code::Keyring);
    assert_eq!(saved(&app), 0);
    app.sign_in("dev");
    app.home
        .run(&["logout"])
        .succeeds()
        .says("forgot its secrets");
    assert_eq!(saved(&app), 0);
    Ok(())
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn kwallet_with_no_wallet_then_unlocked_and_locked() -> Result<()> {
    let mut app = on(Shell::Plasma, Keyring::Absent)?;
    app.desktop.start_wallet(Wallet::KWallet)?;
    app.start(&["--hidden"])?;
    app.sign_in("dev");
    app.wait_for_condition(Code::Keyring, "in the keyring service that is running");
    app.home.stop_keeper();
    app.desktop.create_kwallet()?;
    app.start(&["--hidden"])?;
    app.sign_in("dev");
    locked_and_unlocked(app, Wallet::KWallet)
}

#[test]
#[ignore = "run by `cargo xtask test-desktops`"]
fn keepassxc_unlocked_and_locked() -> Result<()> {
    let mut app = on(Shell::Plasma, Keyring::Absent)?;
    app.desktop.start_wallet(Wallet::KeePassXc)?;
    app.start(&["--hidden"])?;
    app.sign_in("dev");
    locked_and_unlocked(app, Wallet::KeePassXc)
}
