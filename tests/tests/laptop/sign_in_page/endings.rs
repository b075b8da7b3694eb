use roomkey_simulator::{USER, User};
use roomkey_tests::programs::program;
use rustix::process::{Pid, Signal, kill_process};

use super::*;

/// Whatever `ending` does, the session, the settings and the keyring stay as they are.
fn changes_nothing(dev: &Account, ending: impl FnOnce()) {
    let stored = || {
        let config = std::fs::read_to_string(dev.laptop.home.home().config_file()).unwrap();
        let entries = dev.laptop.desktop.keyring_entries().unwrap();
        let mut secrets: Vec<String> = entries.into_iter().map(|entry| entry.secret).collect();
        secrets.sort();
        (
            dev.token(),
            config,
            secrets,
            dev.run(&["whoami", "--json"]).stdout,
        )
    };
    let before = stored();
    ending();
    assert_eq!(stored(), before);
}

#[test]
fn closing_the_window_ctrl_c_and_a_time_out_each_end_it_and_change_nothing() {
    let laptop = Laptop::with_false_clock();
    let dev = with_web_app(&laptop, "dev", |_| {}).signed_in();
    let wait_for_provider = || drop(laptop.desktop.wait_for_window(PROVIDER).unwrap());
    changes_nothing(&dev, || {
        on_page(&dev, &[], "", || {
            wait_for_provider();
            dev.run(&["login", "--web"]).exits(4).says("already open");
            close(&laptop, PROVIDER);
        })
        .exits(4)
        .says("closed, with nobody signed in");

        // A job in a script's background would pass on that it ignores Ctrl+C.
        let mut command = laptop.home.command("env");
        command.arg("--default-signal=INT").arg(program("roomkey"));
        let mut command = command.args(["login", "--web"]).spawn().unwrap();
        wait_for_provider();
        kill_process(Pid::from_child(&command), Signal::INT).unwrap();
        assert!(!command.wait().unwrap().success());
        is_gone(&laptop);

        on_page(&dev, &[], "", || {
            wait_for_provider();
            laptop.move_clock(601);
        })
        .exits(4)
        .says("closed after 10m");
    });
}

#[test]
fn a_page_that_keeps_its_token_elsewhere_says_so_and_changes_nothing() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |it| it.other_key = true)
        .multi_session(true)
        .signed_in();
    changes_nothing(&dev, || {
        on_page(&dev, &[], "", || {
            pass_provider(&laptop);
            wait_for_pages(&dev, 2);
            close(&laptop, SERVER);
        })
        .exits(4)
        .says("kept no token where Roomkey looks");
    });
}

#[test]
fn another_user_on_the_page_is_signed_out_again_and_changes_nothing() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {}).signed_in();
    dev.server.add_user(User::new("operator"));
    changes_nothing(&dev, || {
        on_page(&dev, &[], "", || {
            let window = laptop.desktop.wait_for_window(PROVIDER).unwrap();
            wait_for_pages(&dev, 1);
            laptop.desktop.focus(&window).unwrap();
            laptop.desktop.press("ctrl+a").unwrap();
            laptop.desktop.type_text("operator").unwrap();
            pass_provider(&laptop);
        })
        .exits(4)
        .says(&format!("Someone other than {USER}"));
    });
    let theirs = dev.server.tokens().pop().unwrap();
    wait_until("their session to end", || !dev.server.is_live(&theirs));
}

#[test]
fn the_window_does_not_outlive_a_tray_app_that_is_killed() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let outcome = on_page(&dev, &[], "", || {
        laptop.desktop.wait_for_window(PROVIDER).unwrap();
        laptop.kill();
    });
    outcome.exits(1).says("stopped during the sign-in");
}
