//! What the manual and the help print for PowerShell.

use roomkey_tests::manual::{Shell, run_every_example, run_every_recipe};
use roomkey_tests::office::Office;

use crate::rig::{AS_IT_IS, AS_VERSION_5, pwsh};

/// Stands in for Task Scheduler, and runs the task at once.
const SCHEDULER: &str = r#"
    function global:New-ScheduledTaskAction($Execute, $Argument) { $Argument }
    function global:New-ScheduledTaskTrigger([switch] $Daily, [datetime] $At) { $At }
    function global:Register-ScheduledTask($TaskName, $Action, $Trigger) {
        $task = Start-Process (Join-Path $PSHOME pwsh) -ArgumentList $Action -Wait -PassThru
        if ($task.ExitCode) { throw 'The task failed.' }
    }"#;

fn recipes(mode: &str) {
    let run =
        &|office: &Office, script: &str| pwsh(office, &format!("{mode}\n{SCHEDULER}"), script);
    run_every_recipe(&Shell {
        language: "powershell",
        run,
    });
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn every_recipe_does_its_job_and_fails_when_that_does() {
    recipes(AS_IT_IS);
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn every_recipe_does_so_as_in_version_5_too() {
    recipes(AS_VERSION_5);
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn every_example_in_the_readme_and_the_help_runs_as_in_version_5() {
    let run = &|office: &Office, script: &str| pwsh(office, AS_VERSION_5, script);
    run_every_example(&Shell {
        language: "powershell",
        run,
    });
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn each_function_has_help_whose_examples_run() {
    let script = r"
        $functions = Get-Command -Module Roomkey
        foreach ($function in $functions) {
            $examples = @((Get-Help $function.Name -Full).examples.example)
            if ($examples.Count -lt 2) { throw $function.Name }
            $examples | ForEach-Object { Invoke-Expression $_.code | Out-Null }
        }
        $functions.Name -join ' '";
    for mode in [AS_IT_IS, AS_VERSION_5] {
        let all = "Get-RoomkeyProfile Get-RoomkeyToken Invoke-RoomkeyApi Test-RoomkeyAccess";
        pwsh(&Office::open(), mode, script).succeeds().prints(all);
    }
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn completion_works_after_a_path_and_knows_profiles_and_tasks() {
    let script = r#"
        roomkey completions powershell | Out-String | Invoke-Expression
        'roomkey tok', 'roomkey api /v3/activity/list --pag', 'roomkey token --profile pr', 'roomkey can dep',
        'roomkey diff dev te', 'roomkey token --format ', 'roomkey api $(New-Item ran) --cs' | ForEach-Object {
            (TabExpansion2 $_ $_.Length).CompletionMatches[0].CompletionText
        }"#;
    for mode in [AS_IT_IS, AS_VERSION_5] {
        let office = Office::open();
        let words = pwsh(&office, mode, script).succeeds().stdout;
        assert_eq!(
            words.trim(),
            "token\n--paginate\nprod\ndeploy\ntest\nraw\n--csv"
        );
        assert!(!office.folder.join("ran").exists());
    }
}
