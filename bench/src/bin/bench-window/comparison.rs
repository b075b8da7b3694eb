//! Puts both apps through the same steps, and holds Roomkey to its targets.

use std::process::ExitCode;

use anyhow::Result;
use roomkey_bench::{Report, Target, median};
use roomkey_protocol::internal::Command;
use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::programs::{program, wait_until};

use crate::subject::{Figures, OPENINGS, Subject};

pub fn run() -> Result<ExitCode> {
    let bare = measure_bare()?;
    let ours = measure_roomkey()?;

    let mut report = Report::new("Tray app and window");
    report.figure("Idle private memory, bare Tauri tray app", bare.idle, "MB");
    report.figure("Idle private memory, Roomkey signed in", ours.idle, "MB");
    let ratio = ours.idle / bare.idle;
    report.target(
        "Idle memory, Roomkey / bare",
        ratio,
        "×",
        Target::AtMost(1.1),
    );
    report.figure("Idle processor use, bare", bare.idle_processor, "%");
    report.target(
        "Idle processor use, Roomkey",
        ours.idle_processor,
        "%",
        Target::Under(0.1),
    );
    let web = ours.idle_web_processes as f64;
    report.target(
        "Web processes before any window",
        web,
        "",
        Target::AtMost(0.0),
    );

    for (name, figures) in [("bare", &bare), ("Roomkey", &ours)] {
        let first = format!("Click to a usable window, first time, {name}");
        report.figure(&first, figures.first_opening, "ms");
        let later = format!("Click to a usable window, later (median), {name}");
        report.figure(&later, median(&figures.later_openings), "ms");
    }
    let ratio = median(&ours.later_openings) / median(&bare.later_openings);
    report.target(
        "Later openings, Roomkey / bare",
        ratio,
        "×",
        Target::AtMost(1.4),
    );
    for (name, figures) in [("bare", &bare), ("Roomkey", &ours)] {
        let one = format!("Private memory after one open and close, {name}");
        report.figure(&one, figures.after_one, "MB");
        let all = format!("Private memory after {OPENINGS}, {name}");
        report.figure(&all, figures.after_all, "MB");
    }
    report.target(
        &format!("Roomkey's memory after {OPENINGS} / after one"),
        ours.after_all / ours.after_one,
        "×",
        Target::AtMost(1.1),
    );
    crate::search::measure(&mut report)?;
    Ok(report.finish())
}

fn measure_bare() -> Result<Figures> {
    let desktop = Desktop::start()?;
    let mut command = desktop.command(program("bare-tray"));
    // Roomkey sets this for itself, and the two should draw in the same way.
    let process = desktop.spawn(command.env("WEBKIT_DISABLE_DMABUF_RENDERER", "1"))?;
    Subject::new(&desktop, &process, "Bare")?.measure()
}

fn measure_roomkey() -> Result<Figures> {
    let server = Simulator::start(Switches::default())?;
    let desktop = Desktop::start()?;
    let home = desktop.scratch_home();
    let mut command = home.command(program("roomkey-tray"));
    let process = desktop.spawn(desktop.apply(&mut command).arg("--hidden"))?;
    wait_until("the tray app to listen", || home.has_keeper());
    home.login("dev", &server.url(), USER, API_KEY);
    home.ask(Command::Refresh { profile: None })?;
    Subject::new(&desktop, &process, "Roomkey")?.measure()
}
