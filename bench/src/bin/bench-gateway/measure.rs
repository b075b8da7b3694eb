//! The three ways to each server take turns, so that a noisy moment hits them alike.

use std::process::ExitCode;

use anyhow::{Context, Result};
use roomkey_bench::process::processor_time;
use roomkey_bench::{Report, Target, median, wrk};
use roomkey_simulator::{API_KEY, Simulator, Switches, USER, VERSION_PATH};
use roomkey_tests::programs::{Gateway, Outcome, ScratchHome};

use crate::nginx::Nginx;
use crate::streams;

const CONNECTIONS: u32 = 32;
const ROUNDS: usize = 7;
const SECONDS: u32 = 3;

struct Way {
    name: &'static str,
    url: String,
    token: String,
    /// The process in the middle.
    proxy: Option<u32>,
    rounds: Vec<Round>,
}

struct Round {
    busy: wrk::Load,
    alone: wrk::Load,
    processor_micros: f64,
}

impl Way {
    fn run(&mut self) -> Result<()> {
        let used = || {
            self.proxy
                .map(processor_time)
                .transpose()
                .map(Option::unwrap_or_default)
        };
        let before = used()?;
        let busy = wrk::run(wrk::GET, &self.url, &self.token, CONNECTIONS, SECONDS)?;
        let processor_micros = used()?.saturating_sub(before).as_secs_f64() * 1e6 / busy.requests;
        let alone = wrk::run(wrk::GET, &self.url, &self.token, 1, 1)?;
        self.rounds.push(Round {
            busy,
            alone,
            processor_micros,
        });
        Ok(())
    }

    fn median(&self, figure: impl Fn(&Round) -> f64) -> f64 {
        median(&self.rounds.iter().map(figure).collect::<Vec<_>>())
    }
}

pub fn run() -> Result<ExitCode> {
    let home = ScratchHome::new();
    let mut keeper = home.start_agent();
    let outcome = measure(&home, keeper.id());
    home.stop_keeper();
    keeper.wait()?;
    outcome
}

fn measure(home: &ScratchHome, keeper: u32) -> Result<ExitCode> {
    let server = Simulator::start(Switches {
        log_requests: false,
        ..Switches::default()
    })?;
    let mut report = Report::new("Gateway");
    // Streaming is measured first, before any other load has left the keeper with memory to reuse.
    home.login("simulator", &server.url(), USER, API_KEY);
    let gateway = home.gateway("simulator");
    streams::measure(&mut report, &gateway.url, &gateway.key, keeper)?;
    let token = home.token();
    let ways = race(&server.url(), &token, &guarded(home, "simulator")?, keeper)?;
    write(&mut report, "the simulator", &ways, 0.8);

    for scheme in ["http", "https"] {
        let fast = Nginx::server(scheme, &server.url())?;
        let mut login = home.roomkey(&[
            "login",
            "--profile",
            scheme,
            "--url",
            &fast.url,
            "--user",
            USER,
        ]);
        login
            .args(["--api-key-stdin", "--ca-file"])
            .arg(fast.certificate());
        Outcome::of(&mut login, API_KEY).succeeds();
        let token = server.tokens().pop().context("no token was issued")?;
        let ways = race(&fast.url, &token, &guarded(home, scheme)?, keeper)?;
        write(
            &mut report,
            &format!("a second nginx, by {scheme}"),
            &ways,
            1.0,
        );
    }
    Ok(report.finish())
}

/// Turns the profile's guard on, and returns its gateway with a read-only key.
fn guarded(home: &ScratchHome, profile: &str) -> Result<Gateway> {
    home.run(&["profile", "set", profile, "--guard", "on"])
        .succeeds();
    let key = home.run(&[
        "key",
        "add",
        "wrk",
        "--read-only",
        "--json",
        "--profile",
        profile,
    ]);
    Ok(serde_json::from_value(key.succeeds().json())?)
}

fn race(server: &str, token: &str, gateway: &Gateway, keeper: u32) -> Result<[Way; 3]> {
    let nginx = Nginx::proxy(server, token)?;
    let mut ways = [
        ("Direct", server, token, None),
        ("nginx", &nginx.url, &gateway.key, Some(nginx.process.id())),
        ("Gateway", &gateway.url, &gateway.key, Some(keeper)),
    ]
    .map(|(name, url, token, proxy)| Way {
        name,
        url: format!("{url}{VERSION_PATH}"),
        token: token.into(),
        proxy,
        rounds: Vec::new(),
    });
    for _ in 0..ROUNDS {
        ways.iter_mut().try_for_each(Way::run)?;
    }
    Ok(ways)
}

fn write(report: &mut Report, server: &str, ways: &[Way; 3], least: f64) {
    let [direct, nginx, gateway] = ways;
    let speed = |way: &Way| way.median(|round| round.busy.per_second);
    for way in ways {
        report.figure(
            &format!("{} to {server}: requests a second", way.name),
            speed(way),
            "",
        );
    }
    report.target(
        &format!("Gateway ÷ nginx, to {server}"),
        speed(gateway) / speed(nginx),
        "×",
        Target::AtLeast(least),
    );

    let mut latency = |what: &str, figure: fn(&Round) -> f64| {
        let base = direct.median(figure);
        report.figure(&format!("Direct: {what}"), base, "µs");
        for way in [nginx, gateway] {
            report.figure(
                &format!("{} adds", way.name),
                way.median(figure) - base,
                "µs",
            );
        }
    };
    latency(
        &format!("median latency, {CONNECTIONS} connections"),
        |round| round.busy.median_micros,
    );
    latency(
        &format!("99th percentile, {CONNECTIONS} connections"),
        |round| round.busy.p99_micros,
    );
    latency("median latency, 1 connection", |round| {
        round.alone.median_micros
    });
    for way in [nginx, gateway] {
        let micros = way.median(|round| round.processor_micros);
        report.figure(
            &format!("{}: processor time a request", way.name),
            micros,
            "µs",
        );
    }
}
