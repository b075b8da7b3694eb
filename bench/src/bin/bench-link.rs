//! Commands against a server that is far away and behind TLS, beside curl on one connection.

use std::process::{Command, ExitCode};
use std::time::Duration;

use anyhow::{Result, ensure};
use roomkey_bench::distance::put_away;
use roomkey_bench::{Report, Target, median, race};
use roomkey_simulator::{API_KEY, AUDIT_PATH, Certificate, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::programs::{Outcome, ScratchHome, tool};

const ROUND_TRIP: Duration = Duration::from_millis(40);
const ROUNDS: usize = 15;
const PAGES: u64 = 20;
const PAGE_LENGTH: u64 = 400;

/// A path, and the body if it is a POST.
type Call = (String, Option<String>);

fn main() -> Result<ExitCode> {
    let (home, certificate) = (ScratchHome::new(), Certificate::private_ca());
    let server = Simulator::start_tls(Switches::default(), &certificate)?;
    server.edit_user(USER, |user| {
        user.grant("recentactivities", "recentactivities")
    });
    server.estate(|estate| estate.audit = 1..PAGES * PAGE_LENGTH + 1);
    let url = format!("https://127.0.0.1:{}", put_away(server.port(), ROUND_TRIP)?);
    let authority = home.path().join("ca.pem");
    std::fs::write(&authority, certificate.ca_pem())?;
    let mut login = home.roomkey(&["login", "--api-key-stdin", "--url", &url, "--user", USER]);
    Outcome::of(login.arg("--ca-file").arg(&authority), API_KEY).succeeds();
    let header = format!("X-Authorization: {}", home.token());

    let curl = |calls: &[Call]| -> Command {
        let mut curl = home.command(tool("curl"));
        for (at, (path, body)) in calls.iter().enumerate() {
            curl.args((at > 0).then_some("--next"))
                .args(["--silent", "--fail", "--header", &header, "--cacert"])
                .arg(&authority)
                .args(body.iter().flat_map(|body| ["--json", body]))
                .arg(format!("{url}{path}"));
        }
        curl
    };
    let page = |number| {
        let page =
            serde_json::json!({"page": {"offset": number * PAGE_LENGTH, "length": PAGE_LENGTH}});
        (AUDIT_PATH.into(), Some(page.to_string()))
    };
    let can = ["can", "deploy", "--bot", "Invoice intake"];
    let before = server.requests().len();
    home.run(&can).succeeds();
    let of_can = server.requests().into_iter().skip(before).map(|it| {
        let body = (it.method == "POST").then(|| String::from_utf8_lossy(&it.body).into_owned());
        (it.target, body)
    });

    let mut report = Report::new("A server that is 40 ms away, by https");
    for (name, arguments, calls) in [
        (
            "`--paginate`, 20 pages",
            &["api", AUDIT_PATH, "--paginate"][..],
            Vec::from_iter((0..PAGES).map(page)),
        ),
        (
            "One `api` call",
            &["api", SAMPLE_PATH],
            vec![(SAMPLE_PATH.into(), None)],
        ),
        ("`can --bot`", &can, of_can.collect()),
    ] {
        let before = server.counters().connections;
        Outcome::of(&mut curl(&calls), "").succeeds();
        ensure!(
            server.counters().connections == before + 1,
            "curl did not keep its connection"
        );
        let times = race([home.roomkey(arguments), curl(&calls)], ROUNDS)?;
        let [ours, baseline] = times.map(|times| median(&times));
        report.figure(name, ours, "ms");
        report.figure(&format!("curl, {} calls", calls.len()), baseline, "ms");
        report.target(
            &format!("{name} ÷ curl"),
            ours / baseline,
            "×",
            Target::AtMost(1.1),
        );
    }
    Ok(report.finish())
}
