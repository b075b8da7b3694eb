//! The three ways to the simulator take turns, so that a noisy moment hits them alike.

use std::process::ExitCode;

use anyhow::Result;
use roomkey_bench::process::processor_time;
use roomkey_bench::{Report, Target, median};
use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::programs::ScratchHome;

use crate::nginx::Nginx;
use crate::{streams, wrk};

const CONNECTIONS: u32 = 32;
const ROUNDS: usize = 7;
const SECONDS: u32 = 3;

struct Way<'a> {
    name: &'a str,
    url: String,
    token: &'a str,
    /// The process in the middle.
    proxy: Option<u32>,
    rounds: Vec<Round>,
}

struct Round {
    busy: wrk::Load,
    alone: wrk::Load,
    processor_micros: f64,
}

impl Way<'_> {
    fn run(&mut self) -> Result<()> {
        let used = || {
            self.proxy
                .map(processor_time)
                .transpose()
                .map(Option::unwrap_or_default)
        };
        let before = used()?;
        let busy = wrk::run(&self.url, self.token, CONNECTIONS, SECONDS)?;
        let processor_micros = used()?.saturating_sub(before).as_secs_f64() * 1e6 / busy.requests;
        let alone = wrk::run(&self.url, self.token, 1, 1)?;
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
    home.login("bench", &server.url(), USER, API_KEY);
    let gateway = home.gateway("bench");
    let (url, key) = (gateway.url.as_str(), gateway.key.as_str());
    let token = home.token();
    let nginx = Nginx::start(server.port(), &token)?;

    let mut report = Report::new("Gateway");
    // First, while no earlier load has left the keeper memory to reuse.
    streams::measure(&mut report, url, key, keeper)?;

    let mut ways = [
        ("Direct", &*server.url(), &*token, None),
        ("nginx", &nginx.url, key, Some(nginx.process.id())),
        ("Gateway", url, key, Some(keeper)),
    ]
    .map(|(name, url, token, proxy)| Way {
        name,
        url: format!("{url}{SAMPLE_PATH}"),
        token,
        proxy,
        rounds: Vec::new(),
    });
    for _ in 0..ROUNDS {
        ways.iter_mut().try_for_each(Way::run)?;
    }
    write(&mut report, &ways);
    Ok(report.finish())
}

fn write(report: &mut Report, ways: &[Way; 3]) {
    let [direct, nginx, gateway] = ways;
    let speed = |way: &Way| way.median(|round| round.busy.per_second);
    for way in ways {
        report.figure(
            &format!("{}: requests a second, {CONNECTIONS} connections", way.name),
            speed(way),
            "",
        );
    }
    report.target(
        "Gateway's requests a second ÷ nginx's",
        speed(gateway) / speed(nginx),
        "×",
        Target::AtLeast(0.8),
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
