//! `cargo xtask test-networks`: company proxies, in namespaces that hold only loopback.

use anyhow::Result;

use crate::cross;
use crate::setup::{self, BUILD, COMPANY_NETWORK, DESKTOP, TESTS, WINE};
use crate::shell::{Run, WORKSPACE, cargo, cargo_within, run_all};

pub fn test() -> Result<()> {
    setup::system(&[BUILD, DESKTOP, TESTS, WINE])?;
    setup::without_services(&[COMPANY_NETWORK])?;
    setup::ui()?;
    setup::python()?;
    cargo(&format!("build {WORKSPACE} --all-targets")).run()?;
    let windows = cross::build_windows()?.join("roomkey.exe");

    let test = |words: &str| {
        cargo_within(
            "tests/src/network/enter.sh",
            &format!("test {WORKSPACE} {words}"),
        )?
        .env("ROOMKEY_WINDOWS_PROGRAM", &windows)
        .run()
    };
    run_all([
        test("--test networks -- --include-ignored"),
        test("--test wine -- --ignored --test-threads 1 proxies::"),
    ])?;
    eprintln!("Not tried: Active Directory, real Windows, macOS.");
    Ok(())
}
