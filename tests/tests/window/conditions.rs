use roomkey_protocol::internal::{Code, Storage};
use roomkey_simulator::{API_KEY, USER};
use roomkey_tests::desktop::{Keyring, Parts};
use roomkey_tests::programs::{wait_for, wait_until};

use crate::app::App;

#[test]
fn a_missing_tray_a_locked_keyring_and_a_broken_config_are_explained() {
    let parts = Parts {
        panel: false,
        keyring: Keyring::Locked,
        ..Parts::ALL
    };
    let app = App::on(parts, &["--hidden"]);
    let page = &app.page;
    let explained = |code: Code| {
        let condition = wait_for(&format!("the condition {code:?}"), || {
            app.home
                .snapshot()
                .conditions
                .into_iter()
                .find(|it| it.code == code)
        });
        // What stands between backticks is set as code, without them.
        page.shows(&condition.to_string().replace('`', ""));
        condition.cause
    };

    let no_tray = explained(Code::NoTrayHost);
    page.run(
        "[...document.querySelectorAll('.notice')].find((it) => it.innerText.includes('tray'))\
         .querySelector('.dismiss').click()",
    );
    page.sign_in(&app.server.url(), USER, API_KEY);
    page.shows("Kept in memory only");
    assert!(!page.text("body").contains(&no_tray));

    explained(Code::Keyring);
    app.assert_accessible();
    app.desktop.unlock_keyring().unwrap();
    page.click("Try the keyring again");
    page.shows("Kept in the keyring");
    app.profile("default", |view| view.storage == Storage::Keyring);

    let config = app.home.home().config_file();
    let broken = std::fs::read_to_string(&config).unwrap() + "\n[broken\n";
    std::fs::write(&config, &broken).unwrap();
    assert!(explained(Code::Config).contains("line"));
    page.shows_in("#state", "Signed in");
    page.click("Settings");
    page.shows(&no_tray);
    page.click("Dark");
    page.text("#toast .failed");
    page.shows_in("label:has(:checked)", "System");
    assert_eq!(std::fs::read_to_string(&config).unwrap(), broken);

    // Not `click`, which waits for an answer from a window that is gone.
    page.run("setTimeout(() => document.querySelector('button:has(.lucide-power)').click(), 500)");
    wait_until("the app to quit", || !app.home.has_keeper());
}
