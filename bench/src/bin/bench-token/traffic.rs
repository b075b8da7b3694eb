//! Shows that `token` reaches neither the network nor the keyring, from the command or the keeper.
//!
//! Each count is also taken for a command that must make it rise, so a zero means something.

use anyhow::{Result, ensure};
use roomkey_bench::{Report, Target};
use roomkey_protocol::internal::{Command, Settings};
use roomkey_simulator::SAMPLE_PATH;
use roomkey_tests::desktop::{Desktop, Process};
use roomkey_tests::programs::{Outcome, ScratchHome, program, tool, wait_until};

use crate::keeper::Keeper;

const RUNS: usize = 200;
const NONE: Target = Target::AtMost(0.0);

pub fn count(report: &mut Report, desktop: &Desktop, keeper: &Keeper) -> Result<()> {
    let Keeper { home, server, .. } = keeper;
    let set = |settings| home.ask(Command::SetSettings { settings });
    // The keeper's own check, once a minute, is not the command's doing.
    set(Settings {
        check_seconds: 0,
        ..Settings::default()
    })?;

    let mut keyring = KeyringWatch::start(desktop)?;
    let mut calls_during = |command: &str, runs: usize| -> Result<(u64, usize)> {
        let before = (server.counters().requests, keyring.calls()?);
        for _ in 0..runs {
            home.run(&[command]).succeeds();
        }
        // The keeper writes to the keyring in the background.
        std::thread::sleep(std::time::Duration::from_secs(2));
        Ok((
            server.counters().requests - before.0,
            keyring.calls()? - before.1,
        ))
    };
    let (requests, keyring_calls) = calls_during("token", RUNS)?;
    let control = calls_during("refresh", 1)?;
    ensure!(
        control.0 > 0 && control.1 > 0,
        "a refresh went unseen: {control:?}"
    );
    report.target(
        &format!("Requests to the server in {RUNS} runs"),
        requests as f64,
        "",
        NONE,
    );
    report.target(
        &format!("Calls to the keyring in {RUNS} runs"),
        keyring_calls as f64,
        "",
        NONE,
    );

    ensure!(
        other_connections(home, &["api", SAMPLE_PATH]) > 0,
        "strace missed a connection"
    );
    let connections = other_connections(home, &["token"]) as f64;
    report.target(
        "Connections it opens, apart from the keeper's socket",
        connections,
        "",
        NONE,
    );
    set(Settings::default())?;
    Ok(())
}

fn other_connections(home: &ScratchHome, arguments: &[&str]) -> usize {
    let mut strace = home.command(tool("strace"));
    strace
        .args(["-f", "-e", "trace=connect"])
        .arg(program("roomkey"))
        .args(arguments);
    let trace = Outcome::of(&mut strace, "")
        .succeeds()
        .says("keeper.sock")
        .stderr;
    let is_other = |line: &&str| line.contains("connect(") && !line.contains("keeper.sock");
    trace.lines().filter(is_other).count()
}

/// Listens on the private bus for calls to the Secret Service.
struct KeyringWatch<'a> {
    desktop: &'a Desktop,
    monitor: Process,
    marks: usize,
}

impl<'a> KeyringWatch<'a> {
    fn start(desktop: &'a Desktop) -> Result<Self> {
        let mut monitor = desktop.command(tool("dbus-monitor"));
        monitor.args([
            "--profile",
            "type=method_call,path_namespace=/org/freedesktop/secrets",
        ]);
        let monitor = desktop.spawn(monitor.arg("type=signal,path=/mark"))?;
        wait_until("dbus-monitor", || monitor.output().contains("NameLost"));
        Ok(Self {
            desktop,
            monitor,
            marks: 0,
        })
    }

    /// The bus keeps order, so once our own signal is in the log, so is every earlier call.
    fn calls(&mut self) -> Result<usize> {
        self.marks += 1;
        self.desktop
            .run("dbus-send", &["/mark", "roomkey.Bench.Mark"])?;
        wait_until("the mark", || {
            self.monitor.output().matches("/mark").count() == self.marks
        });
        Ok(self
            .monitor
            .output()
            .lines()
            .filter(|line| line.starts_with("mc\t"))
            .count())
    }
}
