use anyhow::Result;
use roomkey_simulator::{Simulator, Switches};
use roomkey_tests::desktop::{Desktop, Keyring, Shell};
use roomkey_tests::programs::wait_for;

use crate::app::App;

pub fn on(shell: Shell, keyring: Keyring) -> Result<App> {
    let desktop = Desktop::of(shell, keyring)?;
    Ok(App {
        process: None,
        home: desktop.scratch_home(),
        desktop,
        server: Simulator::start(Switches::default())?,
    })
}

pub fn signed_in_on(shell: Shell) -> Result<App> {
    let mut app = on(shell, Keyring::Unlocked)?;
    app.start(&["--hidden"])?;
    app.sign_in("dev");
    Ok(app)
}

/// Waits until Ctrl+V in the editor gives a live token.
#[track_caller]
pub fn pasted_token(app: &App) -> String {
    wait_for("a token to paste", || {
        (app.desktop.paste_in_editor().ok()).filter(|text| app.server.is_live(text))
    })
}

/// For a person to look at, once the window has had time to draw.
pub fn photograph(app: &App, name: &str) -> Result<()> {
    let folder =
        std::env::var_os("ROOMKEY_TEST_PICTURES").expect("Run `cargo xtask test-desktops`.");
    std::thread::sleep(std::time::Duration::from_secs(4));
    app.desktop
        .screenshot(&std::path::Path::new(&folder).join(format!("{name}.png")))
}
