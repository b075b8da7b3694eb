//! `can TASK --bot`, and the API key's expiry date.

use roomkey_simulator::{API_KEY, Bot, Endpoint, Fault, USER};
use roomkey_tests::programs::{Outcome, ScratchHome};
use serde_json::Value;

use crate::{server, signed_in};

fn can(home: &ScratchHome, task: &str, bot: &str) -> Outcome {
    home.run(&["can", task, "--bot", bot, "--json"])
}

/// Each step's answer, in order.
fn answers(outcome: Outcome) -> String {
    let steps = outcome.json()["steps"].as_array().unwrap().clone();
    let answer = |step: &Value| format!("{}:{}", step["step"], step["answer"]).replace('"', "");
    Vec::from_iter(steps.iter().map(answer)).join(" ")
}

#[test]
fn a_bot_is_found_by_name_path_or_id_with_calls_that_only_read() {
    let (server, home) = signed_in();
    home.run(&["can", "deploy"]).succeeds().prints("--bot");
    assert_eq!(server.counters().calls, 0);

    let before = server.requests().len();
    for bot in [
        "invoice INTAKE",
        "Finance/Invoice intake",
        r"Automation Anywhere\Bots\Finance\Invoice intake",
        "11",
    ] {
        let outcome = can(&home, "deploy", bot).succeeds();
        assert_eq!(
            (&outcome.json()["answer"], &outcome.json()["bot"]["id"]),
            (&"yes".into(), &"11".into())
        );
        assert_eq!(
            answers(outcome),
            "role:yes folder:yes run_as_user:yes device:yes"
        );
    }
    assert!(
        server.requests()[before..]
            .iter()
            .all(|it| it.target.ends_with("/list") || it.method == "GET")
    );
}

#[test]
fn a_missing_folder_right_is_named_with_its_folder_in_the_request() {
    let (server, home) = signed_in();
    server.edit_user(USER, |user| {
        user.grant("repositorymanager", "export");
        user.grant("packagemanager", "view");
        user.revoke("taskscheduling", "addschedule");
    });
    home.run(&["refresh"]).succeeds();
    let refused = home
        .run(&["can", "deploy", "--bot", "Month-end report"])
        .exits(1);
    refused.prints(
        r"- The Run and schedule right on the folder Automation Anywhere\Bots\Finance\Closing",
    );
    assert_eq!(
        answers(can(&home, "export", "12").exits(1)),
        "role:yes folder:no"
    );
    assert_eq!(
        answers(can(&home, "export", "11").succeeds()),
        "role:yes folder:yes"
    );
    can(&home, "schedule", "11")
        .exits(1)
        .prints("taskscheduling:addschedule");
    can(&home, "audit", "11")
        .exits(2)
        .says("deploy, export or schedule");
}

#[test]
fn runners_devices_and_what_the_server_keeps_back_each_change_their_own_step() {
    let (server, home) = signed_in();
    server.edit_user(USER, |user| user.licenses.clear());
    let expect =
        |code, steps: &str| assert_eq!(answers(can(&home, "deploy", "11").exits(code)), steps);
    server.estate(|estate| estate.run_as_users[0].has_device = false);
    expect(1, "role:yes folder:yes run_as_user:yes device:no");
    server.estate(|estate| estate.pools.push("Night".into()));
    expect(0, "role:yes folder:yes run_as_user:yes device:yes");
    server.estate(|estate| estate.run_as_users.clear());
    expect(1, "role:yes folder:yes run_as_user:no device:yes");
    server.quirk(|quirks| (quirks.hidden_runners, quirks.no_folder_rights) = (true, true));
    expect(
        0,
        "role:yes folder:unknown run_as_user:unknown device:unknown",
    );
    home.run(&["can", "deploy", "--bot", "11"])
        .succeeds()
        .prints("Perhaps");
}

#[test]
fn several_matches_are_listed_and_an_unlisted_bot_may_be_hidden() {
    let (server, home) = signed_in();
    server.quirk(|quirks| quirks.page_cap = Some(1));
    home.run(&["can", "deploy", "--bot", "Onboarding"])
        .exits(2)
        .prints(r"HR\Onboarding")
        .prints(r"IT\Onboarding");
    can(&home, "deploy", "IT/Onboarding").succeeds();
    assert_eq!(
        can(&home, "deploy", "Invoice").exits(2).json()["matches"][0]["id"],
        "11"
    );

    server.estate(|estate| {
        estate.bots[0].visible = false;
        estate.bots.push(Bot::new(15, "Draft\x1b[2J"));
        estate.bots[4].private = true;
    });
    home.run(&["can", "deploy", "--bot", "Invoice intake"])
        .exits(1)
        .prints("hidden from you");
    let private = home
        .run(&["can", "deploy", "--bot", "15"])
        .succeeds()
        .prints("private workspace");
    assert!(!private.stdout.contains('\x1b'));
}

#[test]
fn a_part_of_a_name_gives_the_matches_and_no_request_and_quotes_do_no_harm() {
    let (_server, home) = signed_in();
    let json = can(&home, "deploy", "invoice").exits(2).json();
    assert_eq!(json["matches"][0]["name"], "Invoice intake");
    assert_eq!(
        (&json["answer"], &json["request"]),
        (&"unknown".into(), &Value::Null)
    );
    for quoted in ["\"Invoice intake\"", "'Invoice intake'", "“Invoice intake”"] {
        assert_eq!(
            can(&home, "deploy", quoted).succeeds().json()["answer"],
            "yes"
        );
    }
}

#[test]
fn an_id_a_name_or_a_path_is_found_among_thousands_that_contain_it() {
    let (server, home) = signed_in();
    server.estate(|estate| {
        let alike = |id| Bot::new(id, &format!(r"Many\Invoice intake 11 no. {id}"));
        let namesake = |id| Bot::new(id, &format!(r"Team {id}\Onboarding"));
        estate
            .bots
            .extend((1000..3100).map(alike).chain((4000..6100).map(namesake)));
    });
    for (asked, id) in [
        ("11", "11"),
        ("Invoice intake", "11"),
        (r"Automation Anywhere\Bots\Finance\Invoice intake", "11"),
        ("Automation Anywhere/Bots/HR/Onboarding", "13"),
    ] {
        assert_eq!(
            can(&home, "deploy", asked).succeeds().json()["bot"]["id"],
            id
        );
    }
    can(&home, "deploy", "Onboarding").exits(2);
}

#[test]
fn each_kind_of_file_gets_its_own_steps_and_never_a_false_answer() {
    let (server, home) = signed_in();
    server.estate(|estate| estate.run_as_users.clear());
    for (media_type, code, steps) in [
        ("text/csv", 1, "kind:no"),
        ("application/vnd.aa.form", 1, "kind:no"),
        (
            "application/vnd.aa.taskbot",
            0,
            "role:yes folder:yes attended:unknown",
        ),
        (
            "application/vnd.aa.headlessbot",
            0,
            "role:yes folder:yes api_task:unknown",
        ),
        (
            "application/vnd.aa.workflow",
            0,
            "role:yes folder:yes process:unknown",
        ),
        (
            "application/vnd.aa.newkind",
            0,
            "role:yes folder:yes kind:unknown run_as_user:unknown device:unknown",
        ),
    ] {
        server.estate(|estate| estate.bots[0].media_type = media_type.into());
        let outcome = can(&home, "deploy", "11").exits(code);
        let asks_for_a_runner = outcome.json()["request"].is_string();
        assert_eq!(
            asks_for_a_runner,
            steps.contains("attended"),
            "{media_type}"
        );
        assert_eq!(answers(outcome), steps);
    }
    // Nothing attended can be scheduled.
    server.estate(|estate| estate.bots[0] = Bot::new(11, "Task"));
    assert!(answers(can(&home, "schedule", "11").exits(1)).contains("run_as_user:no"));
}

#[test]
fn a_list_of_runners_that_is_down_is_not_blamed_on_the_users_roles() {
    let (server, home) = signed_in();
    server.quirk(|quirks| quirks.runners_down = true);
    let step = can(&home, "deploy", "11").succeeds().json()["steps"][2].take();
    let detail = step["detail"].as_str().unwrap();
    assert!(
        detail.contains("503") && !detail.contains("role"),
        "{detail}"
    );
    assert_eq!(step["answer"], "unknown");
}

#[test]
fn a_bots_check_reads_the_rights_anew() {
    let (server, home) = signed_in();
    server.edit_user(USER, |user| user.revoke("repositorymanager", "run"));
    assert!(answers(can(&home, "deploy", "11").exits(1)).starts_with("role:no"));
    server.edit_user(USER, |user| user.grant("repositorymanager", "run"));
    can(&home, "deploy", "11").succeeds();
    assert_eq!(server.counters().refreshes, 0);
}

#[test]
fn an_outage_is_no_answer() {
    let (server, home) = signed_in();
    server.fail(Endpoint::Unknown, Fault::Status(503));
    assert_eq!(can(&home, "deploy", "11").exits(3).stdout, "");
}

#[test]
fn the_keys_expiry_date_is_read_where_the_server_tells_it() {
    let (server, home) = (server(), ScratchHome::new());
    let expires = || home.snapshot().profiles[0].profile.api_key_expires.clone();
    home.login("dev", &server.url(), USER, API_KEY);
    assert_eq!(expires(), None);

    server.quirk(|quirks| quirks.key_days = Some(40));
    home.login("dev", &server.url(), USER, API_KEY);
    roomkey_tests::programs::wait_until("the date", || expires().is_some());
    let day: jiff::civil::Date = expires().unwrap().parse().unwrap();
    assert!((39..=40).contains(&(day - jiff::Zoned::now().date()).get_days()));
}
