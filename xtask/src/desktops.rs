//! `cargo xtask test-desktops`: GNOME, sway, Plasma and their keyrings, and Windows' ways under Wine.

use anyhow::Result;

use crate::installed;
use crate::setup::{self, BUILD, DESKTOP, OTHER_DESKTOPS};
use crate::shell::{Run, WORKSPACE, cargo, command, empty_folder, is_root, run_all, target};

pub fn test() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, OTHER_DESKTOPS])?;
    setup::ui()?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    let pictures = target("desktops");
    empty_folder(&pictures)?;

    let mut tests = cargo("");
    // sway does not run as root.
    if is_root()? {
        command("chown", "nobody").arg(&pictures).run()?;
        command("install", "-d -m 1777 /tmp/.X11-unix").run()?;
        tests.arg("--config").arg(
            "target.'cfg(unix)'.runner = 'setpriv --reuid nobody --regid nogroup --clear-groups'",
        );
    }
    let words = format!("test {WORKSPACE} --test desktops -- --ignored --test-threads 1");
    tests
        .args(words.split(' '))
        .env("ROOMKEY_TEST_PICTURES", &pictures);
    run_all([tests.run(), installed::under_wine("desktop::")])?;
    eprintln!("Each desktop's picture is in {}.", pictures.display());
    Ok(())
}
