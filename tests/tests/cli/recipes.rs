//! The manual's recipes and the help's examples, run as they are printed.

use roomkey_tests::manual::{Shell, run_every_example, run_every_recipe};
use roomkey_tests::office::Office;
use roomkey_tests::programs::Outcome;

use crate::signed_in;

#[test]
fn every_recipe_does_its_job_in_sh_and_fails_when_that_does() {
    let run = &Office::sh;
    run_every_recipe(&Shell {
        language: "sh",
        run,
    });
}

#[test]
fn every_example_in_the_readme_and_the_help_runs() {
    let run = &|office: &Office, script: &str| {
        let (shell, start) = match script {
            _ if script.contains("completions powershell") => {
                return office.sh("roomkey completions powershell");
            }
            _ if script.contains("completions zsh") => {
                ("zsh", "autoload -U compinit; compinit -uD; ")
            }
            _ if script.contains("completions fish") => ("fish", ""),
            _ => ("bash", "set -o pipefail; "),
        };
        Outcome::of(
            office
                .command(shell)
                .arg("-c")
                .arg(format!("{start}{script}")),
            "",
        )
    };
    run_every_example(&Shell {
        language: "sh",
        run,
    });
}

#[test]
fn a_refused_deploy_leads_to_the_check_that_the_manual_prints() {
    let (_server, home) = signed_in();
    let deploy = ["api", "/v4/automations/deploy", "--input", "-"];
    home.pipe(&deploy, r#"{"botId": 12}"#)
        .exits(1)
        .says("roomkey can deploy --bot");
    let printed = home
        .run(&["can", "deploy", "--bot", "Month-end report"])
        .exits(1)
        .stdout;
    assert!(
        include_str!("../../../docs/permissions.md").contains(&printed),
        "{printed}"
    );
}
