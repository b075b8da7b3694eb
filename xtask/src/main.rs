//! `cargo xtask`: each command installs what it needs, then does one job.

mod bench;
mod browsers;
mod check;
mod cross;
mod desktops;
mod installed;
mod launch;
mod networks;
mod package;
mod policy;
mod released;
mod setup;
mod shell;
mod undo;
mod upgrade;
mod yardsticks;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use cross::Platform;
use launch::Build;

/// Builds, runs, tests and packages Roomkey. Each command installs what it needs.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the app against a built-in simulator, signed in. No real profile is touched
    Demo,
    /// Run the app for real use
    Run {
        /// Passed on to roomkey-tray
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Run the lints, the type checks and all tests. No display is needed
    Test,
    /// Run the browser extension's tests in Firefox, and Mozilla's linter on its zip
    TestFirefox,
    /// Play every kind of web app with and without the extension, in Chromium and Firefox
    TestSharing,
    /// Run the PowerShell module, the recipes and the help's examples in real PowerShell
    TestPowershell,
    /// See that real jq still gives the answers that `--jq` is tested against
    TestJq,
    /// Test behind squid, Kerberos, SOCKS5 and proxy scripts, on Linux and under Wine. Needs root
    TestNetworks,
    /// Test under a company's policies, for Roomkey and for Chromium. Needs root
    TestPolicy,
    /// Test on GNOME, sway and Plasma, with KWallet and KeePassXC, and under Wine
    TestDesktops,
    /// Undo each safeguard of the rules in turn, and see that the model notices
    TestModel {
        /// Only the safeguards whose names have these words
        words: Option<String>,
    },
    /// See that the last release's tests, command line and public Rust items still work
    TestReleased,
    /// Lint the code for another system, from Linux
    Check { platform: Platform },
    /// Run every benchmark, or one
    Bench {
        /// Such as `token` for bench/src/bin/bench-token
        name: Option<String>,
    },
    /// Take the screenshots in docs/images
    Screenshots,
    /// Write the .deb, the Windows installers, the portable zip, the extension, SBOMs and checksums to target/dist
    Package {
        /// Make the packages of one system only
        only: Option<package::System>,
    },
    /// Install, use and uninstall the Windows build under Wine
    TestWindows,
    /// Install the .deb on this machine, run the main end-to-end test on it, and remove it
    TestDeb,
    /// Run the main end-to-end test on a `cargo install` of the last commit
    TestCargoInstall,
    /// Install the previous release, sign in, and upgrade it: by .deb on this machine, and under Wine
    TestUpgrade,
}

fn perform(task: Task) -> anyhow::Result<()> {
    // Every path in this crate is relative to the repository's root.
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    match task {
        Task::Demo => launch::tray(Build::Debug, &["--demo".into()]),
        Task::Run { arguments } => launch::tray(Build::Quick, &arguments),
        Task::Test => check::everything(),
        Task::TestFirefox => browsers::firefox(),
        Task::TestSharing => browsers::sharing(),
        Task::TestPowershell => yardsticks::powershell(),
        Task::TestJq => yardsticks::jq(),
        Task::TestNetworks => networks::test(),
        Task::TestPolicy => policy::test(),
        Task::TestDesktops => desktops::test(),
        Task::TestModel { words } => undo::each_in_turn(&words.unwrap_or_default()),
        Task::TestReleased => released::test(),
        Task::Check { platform } => cross::lint(platform),
        Task::Bench { name } => bench::run(name.as_deref()),
        Task::Screenshots => launch::screenshots(),
        Task::Package { only } => package::make(only),
        Task::TestWindows => installed::test_under_wine(),
        Task::TestDeb => installed::test_deb(),
        Task::TestUpgrade => upgrade::test(),
        Task::TestCargoInstall => installed::test_cargo_install(),
    }
}

fn main() -> ExitCode {
    match perform(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
