//! `--jq` beside real jq, whose answers are kept in `tests/jq/answers.json`.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use roomkey_simulator::{Endpoint, Fault, SAMPLE_PATH};
use roomkey_tests::programs::Outcome;

use crate::signed_in;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/jq");
const REPLY: &str = include_str!("../../jq/reply.json");
const FILTERS: &str = include_str!("../../jq/filters.txt");

/// What each filter prints, or None if it fails.
type Answers = BTreeMap<String, Option<String>>;

/// Each filter, and whether it is one that jq runs and Roomkey refuses.
fn filters() -> impl Iterator<Item = (&'static str, bool)> {
    let lines = FILTERS
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| {
        line.strip_prefix("refused: ")
            .map_or((line, false), |it| (it, true))
    })
}

fn answer(outcome: Outcome) -> Option<String> {
    assert!(outcome.code.is_some(), "{outcome:#?}");
    (outcome.code == Some(0)).then_some(outcome.stdout)
}

fn recorded() -> Answers {
    serde_json::from_slice(&fs::read(format!("{FOLDER}/answers.json")).unwrap()).unwrap()
}

#[test]
fn each_filter_answers_as_jq_does_or_is_listed_as_refused() {
    let (server, home) = signed_in();
    server.fail(Endpoint::Sample, Fault::json(200, REPLY));
    let answers = recorded();
    let differences = filters().filter_map(|(filter, is_refused)| {
        let outcome = home.run(&[
            "api",
            SAMPLE_PATH,
            "--arg",
            "who",
            "Jürgen \"J\"",
            "--jq",
            filter,
        ]);
        let (words, ours, theirs) = (outcome.stderr.clone(), answer(outcome), &answers[filter]);
        let is_right = if is_refused {
            ours.is_none() && theirs.is_some()
        } else {
            ours == *theirs
        };
        (!is_right).then(|| format!("{filter}\n  ours {ours:?} {words}\n  jq's {theirs:?}"))
    });
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
    assert!(answers.values().flatten().count() > 150);
}

#[test]
#[ignore = "run by `cargo xtask test-jq`"]
fn real_jq_gives_the_recorded_answers() {
    let program = std::env::var_os("ROOMKEY_JQ").expect("the path of jq 1.8");
    let ask = |(filter, _): (&str, bool)| {
        let mut jq = Command::new(&program);
        jq.args(["-rc", "--arg", "who", "Jürgen \"J\"", "--", filter]);
        (filter.to_owned(), answer(Outcome::of(&mut jq, REPLY)))
    };
    let answers: Answers = filters().map(ask).collect();
    if std::env::var_os("ROOMKEY_UPDATE_ANSWERS").is_some() {
        fs::write(
            format!("{FOLDER}/answers.json"),
            serde_json::to_string_pretty(&answers).unwrap() + "\n",
        )
        .unwrap();
    }
    assert_eq!(answers, recorded());
}

#[test]
fn a_filter_comes_from_a_file_and_its_hint_names_the_real_cause() {
    let (server, home) = signed_in();
    let jq = |filter: &str| home.run(&["api", SAMPLE_PATH, "--jq", filter]);
    let path = home.path().join("json.jq");
    let text = "\u{feff}# As PowerShell saves it\r\n.list[] | select(.id != \"11\") | .name\r\n";
    fs::write(
        &path,
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    assert_eq!(
        jq(&format!("@{}", path.display())).succeeds().stdout,
        "Month-end report\n"
    );
    jq("@json.jq").exits(2).says("could not be read");

    jq(".list[] | select(.status == FAILED)")
        .exits(2)
        .says("drops those");
    jq(".list[] | select(.id != 11)")
        .exits(1)
        .says("drops those");
    jq("'.list'").exits(2).says("cmd.exe");
    jq(".list[] | select(.id == $id)").exits(2).says("--arg id");
    assert!(
        !jq(".list | lenght")
            .exits(2)
            .says("spelling")
            .stderr
            .contains("quotes")
    );

    for depth in [300, 1_000_000] {
        server.fail_once(
            Endpoint::Sample,
            Fault::json(200, "[".repeat(depth) + &"]".repeat(depth)),
        );
        jq(".").exits(1).says("256 levels");
    }
    server.fail_once(Endpoint::Sample, Fault::json(200, "{1: NaN}"));
    jq(".").exits(1).says("not JSON");
}
