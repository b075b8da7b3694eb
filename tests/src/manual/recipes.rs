//! docs/recipes.md, as it is printed: when all goes well, and when the server's job fails.

use roomkey_simulator::{Bot, Endpoint, Fault};

use super::{Shell, blocks};
use crate::office::Office;
use crate::programs::Outcome;

const PAGE: &str = include_str!("../../../docs/recipes.md");

type Follow<'a> = &'a dyn Fn() -> Outcome;
type Trial = fn(&Office, Follow);

const RECIPES: [(&str, Trial); 7] = [
    ("Deploy a bot and wait for its result", deploy),
    ("Move a bot from dev to test", promote),
    ("Export the audit log for Excel", audit_log),
    ("List yesterday's failed runs", failed_runs),
    ("Run a job every night", nightly),
    ("Give an AI agent read-only access", agent),
    ("Call through the gateway", gateway),
];

pub fn run_every_recipe(shell: &Shell) {
    let sections = PAGE.split("\n## ").filter_map(|it| it.split_once('\n'));
    let mut followed = 0;
    for (heading, text) in sections {
        let script = blocks(text, shell.language).concat();
        if script.is_empty() {
            continue;
        }
        let (_, check) = RECIPES
            .iter()
            .find(|(name, _)| *name == heading)
            .expect(heading);
        eprintln!("{heading}");
        let office = Office::open();
        // Only the waits are shortened.
        let script = script
            .replace("sleep 5", "sleep 0")
            .replace("Start-Sleep 5", "Start-Sleep 0");
        check(&office, &|| (shell.run)(&office, &script));
        followed += 1;
    }
    assert_eq!(followed, RECIPES.len());
}

#[track_caller]
fn fails(outcome: Outcome, words: &str) {
    assert_ne!(outcome.says(words).code, Some(0));
}

fn deploy(office: &Office, follow: Follow) {
    let runs = || office.dev.estate(|estate| estate.runs.clone());
    follow().succeeds().prints("Supplier").prints("25");
    assert_eq!(runs().len(), 1);
    assert_eq!(runs()[0].inputs["Supplier"]["string"], "Müller & Söhne");

    office
        .dev
        .estate(|estate| estate.bots[0].run_ending = "RUN_FAILED".into());
    fails(follow(), "The file was not found");
    office
        .dev
        .estate(|estate| estate.bots.push(Bot::new(20, r"Old\Invoice intake")));
    fails(follow(), "2 bots");
    assert_eq!(runs().len(), 2);
}

fn promote(office: &Office, follow: Follow) {
    let imports = || office.other.estate(|estate| estate.imports.clone());
    office.dev.quirk(|quirks| quirks.failing_jobs = true);
    fails(follow(), "A package that the bot needs is missing");
    assert_eq!(imports(), []);

    office.dev.quirk(|quirks| quirks.failing_jobs = false);
    follow().succeeds();
    assert_eq!(imports()[0].start, b"PK\nFinance\\Invoice intake");
    office.other.quirk(|quirks| quirks.failing_jobs = true);
    fails(follow(), "A package that the bot needs is missing");
}

fn audit_log(office: &Office, follow: Follow) {
    follow().succeeds();
    let table = office.read("audit.csv");
    let start = "\u{feff}createdOn,userName,status,eventDescription\r\n\
        2026-01-01T00:16:40Z,developer,Unsuccessful,\"Event 1000, \"\"made up\"\"\"\r\n";
    assert_eq!(
        (&table[..start.len()], table.lines().count()),
        (start, 1001)
    );
    office.dev.fail(Endpoint::Audit, Fault::Status(503));
    fails(follow(), "503");
    assert_eq!(office.read("audit.csv"), table);
}

fn failed_runs(office: &Office, follow: Follow) {
    const DAY: i64 = 24 * 3600;
    for (name, days_ago, ending) in [
        ("Too old", 2, "RUN_FAILED"),
        ("Went well", 1, "COMPLETED"),
        ("Failed", 1, "RUN_FAILED"),
        ("Never began", 1, "DEPLOY_FAILED"),
        ("Too new", 0, "RUN_FAILED"),
    ] {
        let noon = jiff::Zoned::now()
            .date()
            .at(12, 0, 0, 0)
            .to_zoned(jiff::tz::TimeZone::system());
        let started =
            noon.expect("noon").timestamp() - jiff::SignedDuration::from_secs(days_ago * DAY);
        let run = roomkey_simulator::Run {
            bot: name.into(),
            inputs: Default::default(),
            ending: ending.into(),
            started,
            times_listed: usize::MAX,
        };
        office.dev.estate(|estate| estate.runs.push(run));
    }
    let listed = follow()
        .succeeds()
        .prints("Failed")
        .prints("Never began")
        .stdout;
    assert!(
        !listed.contains("Too ") && !listed.contains("Went well"),
        "{listed}"
    );
}

/// The schedulers are stand-ins. That for PowerShell runs its task at once, and cron's line is run here.
fn nightly(office: &Office, follow: Follow) {
    follow().succeeds();
    if office.folder.join("jobs.cron").exists() {
        let line = office.read("jobs.cron");
        office
            .sh(line.splitn(6, ' ').last().expect("a command"))
            .succeeds();
    }
    assert_eq!(office.read("audit.csv").lines().count(), 1001);
}

fn agent(_: &Office, follow: Follow) {
    follow().succeeds().prints("200 403");
}

fn gateway(_: &Office, follow: Follow) {
    follow().succeeds().prints("Invoice intake");
}
