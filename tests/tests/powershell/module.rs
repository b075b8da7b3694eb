use std::fs;

use roomkey_simulator::{Endpoint, Fault, USER};
use roomkey_tests::office::Office;
use serde_json::{Value, json};

use crate::rig::{AS_IT_IS, AS_VERSION_5, CONSTRAINED, MODULES, pwsh};

/// Runs `script` in each mode, with a function that throws unless two values are equal.
fn in_every_mode(prepare: impl Fn(&Office), script: &str, check: impl Fn(&Office)) {
    const SAME: &str =
        r#"function Same($One, $Other) { if ($One -cne $Other) { throw "$One is not $Other" } }"#;
    for mode in [
        AS_IT_IS,
        AS_VERSION_5,
        &format!("{AS_VERSION_5}\n{CONSTRAINED}"),
    ] {
        let office = Office::open();
        prepare(&office);
        pwsh(&office, mode, &format!("{SAME}\n{script}\n'Finished'"))
            .succeeds()
            .prints("Finished");
        check(&office);
    }
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn text_and_deep_bodies_arrive_whole_and_come_back_whole() {
    let script = r#"
        $text = 'Prüfung "日本" 😀 \" $x & <b> ' + "`n"
        $body = @{ a = @{ b = @{ c = @{ d = @(@{ text = $text }) } } }; one = @(1); none = @(); nothing = $null
                   Keys = 0.1 + 0.2; yes = $true; nested = @(, @(1)); day = [datetime]'2026-01-31T12:00:00Z' }
        $echo = Invoke-RoomkeyApi '/simulator/echo?name=Prüfung "1"' -Method PUT -Body $body
        Same ($echo.body | ConvertFrom-Json).a.b.c.d[0].text $text
        Same $echo.target '/simulator/echo?name=Pr%C3%BCfung%20%221%22'
        Same $echo.method 'PUT'
        Invoke-RoomkeyApi /v2/blm/import -Form @{ upload = Get-Item bots.zip; note = '@Jürgen "J"'; public = $true }
        Invoke-RoomkeyApi '/simulator/download?bytes=1000' -OutFile ~/Prüfung.bin"#;
    in_every_mode(
        |_| {},
        script,
        |office| {
            let text = "Prüfung \"日本\" 😀 \\\" $x & <b> \n";
            let expected = json!({
                "a": {"b": {"c": {"d": [{"text": text}]}}}, "one": [1], "none": [], "nothing": null,
                "Keys": 0.1 + 0.2, "yes": true, "nested": [[1]], "day": "2026-01-31T12:00:00.000Z",
            });
            assert_eq!(office.dev.requests_to(Endpoint::Echo)[0].json(), expected);
            let fields = office.dev.estate(|estate| estate.imports[0].fields.clone());
            assert_eq!(
                json!(fields),
                json!({"note": "@Jürgen \"J\"", "public": "true"})
            );
            let saved = fs::read(office.folder.join("Prüfung.bin")).unwrap();
            assert!(saved.into_iter().eq((0..1000).map(|at| at as u8)));
        },
    );
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn all_gives_the_rows_and_a_failure_throws_with_its_cause_and_status() {
    let script = r#"
        $ErrorActionPreference = 'Continue'
        function Failure([scriptblock] $Call) { try { & $Call; 'No failure' } catch { $_ } }
        $rows = Invoke-RoomkeyApi /v1/audit/messages/list -All
        Same "$($rows.Count) $($rows[0].id) $($rows[0].createdOn)" '1000 1000 2026-01-01T00:16:40Z'
        Same @(Invoke-RoomkeyApi /v3/activity/list -All).Count 0

        $refused = Failure { Invoke-RoomkeyApi /v4/automations/deploy -Body @{ botId = 12 } }
        Same "$($refused.TargetObject.Status) $($refused.TargetObject.ExitCode)" '403 1'
        Same ("$refused" -match '^The server answered 403') $true
        $down = Failure { Invoke-RoomkeyApi /v1/audit/messages/list -All -Profile prod }
        Same "$($down.TargetObject.Status) $($down.TargetObject.ExitCode)" '503 3'
        Same ("$(Failure { @{ a = 1 } | Invoke-RoomkeyApi /simulator/echo 2>$null })" -match 'pipe') $true
        Same ("$(Failure { Invoke-RoomkeyApi /v2/repository/file/list -Body @{} })" -match 'not valid JSON') $true
        Same (Failure { Invoke-RoomkeyApi /simulator/echo -Profile '' }).TargetObject.ExitCode 2
        Same ("$(Failure { Invoke-RoomkeyApi '/simulator/download?bytes=300' })" -match 'OutFile') $true
        Same ("$(Failure { Invoke-RoomkeyApi /simulator/echo -Body @{ file = Get-Item key.txt } })" -match 'no form') $true"#;
    let prepare = |office: &Office| {
        office.other.fail(Endpoint::Audit, Fault::Status(503));
        (office.dev).fail(Endpoint::Sample, Fault::json(200, r#"{"list": [1, 2"#));
    };
    in_every_mode(prepare, script, |office| {
        let log = office.home.run(&["log", "--json"]).json();
        let who: Vec<&Value> = log["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| &it["who"])
            .collect();
        assert!(
            !who.is_empty() && who.iter().all(|it| *it == "roomkey api (pwsh)"),
            "{who:?}"
        );
    });
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn access_is_a_boolean_and_what_cannot_be_asked_throws() {
    let script = r#"
        $answers = (Test-RoomkeyAccess audit), (Test-RoomkeyAccess audit -Profile prod),
            (Test-RoomkeyAccess deploy -Bot 'Invoice intake'), (Test-RoomkeyAccess deploy -Bot 12)
        Same "$answers $($answers[1] -is [bool])" 'True False True False True'
        foreach ($call in { Test-RoomkeyAccess audti }, { Test-RoomkeyAccess deploy -Bot Onboarding },
            { Test-RoomkeyAccess audit -Profile test }, { Get-RoomkeyToken -Profile test }) {
            Same $(try { & $call } catch { 'It throws' }) 'It throws'
        }
        Set-Content token.txt (Get-RoomkeyToken -MinValid 10m) -NoNewline
        Same "$(Get-RoomkeyProfile | ForEach-Object { $_.name, $_.state, $_.default })" `
            'dev active True test signed_out False prod active False'
        Same (Get-RoomkeyProfile prod).user 'developer'"#;
    let prepare = |office: &Office| {
        (office.other).edit_user(USER, |user| {
            user.revoke("recentactivities", "recentactivities")
        });
        office
            .home
            .run(&["refresh", "--profile", "prod"])
            .succeeds();
        office.home.run(&["logout", "--profile", "test"]).succeeds();
    };
    in_every_mode(prepare, script, |office| {
        assert!(office.dev.is_live(&office.read("token.txt")))
    });
}

#[test]
#[ignore = "run by `cargo xtask test-powershell`"]
fn the_program_itself_loses_no_letter_and_no_quote_in_silence() {
    let office = Office::open();
    let run = |script| pwsh(&office, AS_VERSION_5, script);
    let rows = "roomkey api /v1/audit/messages/list --paginate";
    let lost = format!(r#"{rows} --jq '.list[] | select(.id != "500") | .id'"#);
    assert_eq!(run(&lost).exits(1).says("--arg").stdout.trim(), "");
    let kept = format!("({rows} --arg id 500 --jq '.list[] | select(.id != $id) | .id').Count");
    run(&kept).succeeds().prints("999");
    office
        .dev
        .fail(Endpoint::Sample, Fault::json(200, r#"{"name": "ü"}"#));
    run("[int][char](roomkey api /v2/repository/file/list --ascii | ConvertFrom-Json).name")
        .succeeds()
        .prints("252");
}

#[test]
fn the_module_is_ascii_and_has_this_releases_version() {
    let read = |name| fs::read_to_string(format!("{MODULES}/Roomkey/{name}")).unwrap();
    assert!(read("Roomkey.psm1").is_ascii());
    assert!(read("Roomkey.psd1").contains(&format!("'{}'", roomkey_protocol::internal::VERSION)));
}
