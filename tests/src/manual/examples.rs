//! The examples in the README and in `--help`.

use super::{Shell, blocks};
use crate::office::Office;

const README: &str = include_str!("../../../README.md");

/// Examples that need a person or a desktop, by some of their words, with how they end without one.
const UNATTENDED: [(&str, i32); 5] = [
    ("login --web", 1),
    ("roomkey copy", 1),
    ("--proxy proxy.example.com", 2),
    ("roomkey agent", 1),
    ("roomkey allow-changes --profile prod\n", 1),
];

/// It would wait ten minutes for a browser, so it is only parsed. The browser's tests run it.
const WAITS: &str = "login --browser";

pub fn run_every_example(shell: &Shell) {
    let office = Office::open();
    let help = |command: &str| {
        (shell.run)(&office, &format!("roomkey {command} --help"))
            .succeeds()
            .stdout
    };
    let overview = help("");
    let commands = section(&overview, "Commands:").filter(|line| !line.starts_with(' '));
    let commands = commands
        .filter_map(|line| line.split(' ').next())
        .filter(|it| *it != "help");
    let mut pages: Vec<String> = commands.map(help).collect();
    pages.push(overview.clone());
    let mut groups: Vec<Vec<&str>> = pages
        .iter()
        .map(|page| section(page, "Examples:").collect())
        .collect();
    let (_, usage) = README
        .split_once("## Use it")
        .expect("the README shows its use");
    groups.extend(
        blocks(usage, shell.language)
            .iter()
            .map(|it| it.lines().collect()),
    );
    assert!(
        groups.iter().all(|it| !it.is_empty()) && groups.concat().len() > 60,
        "{groups:#?}"
    );

    let mut failures = Vec::new();
    for examples in groups {
        let office = Office::open();
        if examples.iter().any(|it| it.contains("allow-changes")) {
            office
                .home
                .run(&["profile", "set", "prod", "--guard", "on"])
                .succeeds();
        }
        if examples.iter().any(|it| it.contains("rename default dev")) {
            office
                .home
                .run(&["profile", "rename", "dev", "default"])
                .succeeds();
        }
        for example in examples {
            let server = if example.contains("prod") {
                &office.other
            } else {
                &office.dev
            };
            let address = example.replace("https://cr.example.com", "cr.example.com");
            let script = address.replace("cr.example.com", &server.url()) + "\n";
            let script = script
                .replace("curl -H", "curl --fail -H")
                .replace("curl.exe -H", "curl.exe --fail -H");
            let script = script.replace(WAITS, &format!("{WAITS} --help"));
            let expected = UNATTENDED.iter().find(|(words, _)| script.contains(words));
            let outcome = (shell.run)(&office, &script);
            if outcome.code != Some(expected.map_or(0, |(_, code)| *code)) {
                failures.push(format!("{example}: {outcome:#?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn section<'a>(page: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let lines = page
        .lines()
        .skip_while(move |line| *line != heading)
        .skip(1);
    lines.map_while(|line| line.strip_prefix("  "))
}
