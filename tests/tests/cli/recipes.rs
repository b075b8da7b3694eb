//! The manual's recipes, run as they are printed.

use std::fs;

use roomkey_simulator::Switches;
use roomkey_tests::programs::{Outcome, ScratchHome, program, tool};

use crate::{allow_imports, signed_in, with_audit_log};

fn follow(home: &ScratchHome, heading: &str) -> Outcome {
    let (_, recipe) = include_str!("../../../docs/recipes.md")
        .split_once(&format!("## {heading}\n"))
        .unwrap();
    let script = recipe
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("sh\n")
        .unwrap();
    let mut shell = home.command(tool("sh"));
    shell
        .env("PATH", program("roomkey").parent().unwrap())
        .current_dir(home.path());
    Outcome::of(shell.args(["-c", script]), "")
}

#[test]
fn export_the_audit_log() {
    let (_server, home) = with_audit_log(1000, Switches::default());
    follow(&home, "Export the audit log").succeeds();
    let table = fs::read_to_string(home.path().join("audit.csv")).unwrap();
    assert_eq!(table.lines().count(), 1000);
    let newest = r#""2026-01-01T00:16:40Z","developer","Unsuccessful","Event 1000, ""made up""""#;
    assert_eq!(table.lines().next(), Some(newest));
}

#[test]
fn import_bots() {
    let (server, home) = signed_in();
    allow_imports(&server);
    fs::write(home.path().join("bots.zip"), "PK").unwrap();
    follow(&home, "Import bots").succeeds().prints("COMPLETED");
    let import = server.estate(|estate| estate.imports[0].clone());
    assert_eq!(
        (&*import.start, &*import.fields["actionIfExisting"]),
        (&b"PK"[..], "SKIP")
    );
}

#[test]
fn find_why_a_deploy_is_refused() {
    let (_server, home) = signed_in();
    let deploy = ["api", "/v4/automations/deploy", "--input", "-"];
    home.pipe(&deploy, r#"{"botId": 12}"#)
        .exits(1)
        .says("roomkey can deploy --bot");
    let printed = follow(&home, "Find why a deploy is refused")
        .exits(1)
        .stdout;
    assert!(
        include_str!("../../../docs/recipes.md").contains(&printed),
        "{printed}"
    );
}
