//! `whoami`, `can` and `diff`.

use roomkey_protocol::internal::{Command, RightsTold};
use roomkey_simulator::{
    API_KEY, Endpoint, Fault, OwnUser, Permission, RefreshReply, SAMPLE_PATH, ServerAge, Switches,
    USER,
};
use roomkey_tests::programs::{ScratchHome, wait_until};
use serde_json::json;

use crate::profiles::dev_and_prod;
use crate::{signed_in, signed_in_with};

#[test]
fn whoami_json_has_the_documented_fields_and_ids_as_strings_or_null() {
    let (_server, home) = signed_in_with(Switches {
        age: ServerAge::V1Only,
        ..Switches::default()
    });
    let json = home.run(&["whoami", "--json"]).succeeds().json();
    assert_eq!(json["username"], USER);
    assert_eq!(json["roles"], json!(["AAE_Basic", "Automation Developers"]));
    assert_eq!(json["licenses"], json!(["ANALYTICSCLIENT", "DEVELOPMENT"]));
    let permissions = json["permissions"].as_array().unwrap();
    let held = |action: &str| {
        permissions
            .iter()
            .find(|held| held["action"] == action)
            .unwrap()
    };
    assert_eq!(held("participate")["resource_id"], "12");
    let run = held("run");
    assert!(run["description"].is_string());
    let expected = json!({
        "resource_type": "repositorymanager", "action": "run",
        "resource_id": null, "description": run["description"],
    });
    assert_eq!(*run, expected);
}

#[test]
fn whoami_reads_in_plain_words_with_the_pairs_at_hand_and_shows_a_change() {
    let (server, home) = signed_in();
    let page = home
        .run(&["whoami"])
        .succeeds()
        .prints("Automation Developers")
        .stdout;
    let line = page
        .lines()
        .find(|line| line.ends_with("usermanagement:usermanagement"))
        .unwrap();
    assert!(line.contains("users"), "{line}");

    server.edit_user(USER, |user| user.grant("brandnew", "thing"));
    home.run(&["refresh"]).succeeds();
    let page = home.run(&["whoami"]).stdout;
    assert!(
        page.split_once("Gained")
            .unwrap()
            .1
            .contains("brandnew:thing")
    );
}

#[test]
fn fifty_thousand_permissions_are_all_listed() {
    let (server, home) = signed_in();
    server.edit_user(USER, |user| {
        user.permissions = (0..50_000)
            .map(|n| Permission::new(&format!("type{n}"), "view"))
            .collect();
    });
    home.run(&["refresh"]).succeeds();
    let json = home.run(&["whoami", "--json"]).json();
    assert_eq!(json["permissions"].as_array().unwrap().len(), 50_000);
}

#[test]
fn can_exits_0_for_yes_1_for_no_and_2_for_a_question_it_does_not_know() {
    let (_server, home) = signed_in();
    home.run(&["can", "repositorymanager:run"])
        .succeeds()
        .prints("Yes");
    home.run(&["can", "import"]).succeeds().prints("Yes");
    home.run(&["can", "export"])
        .exits(1)
        .prints("repositorymanager:export")
        .prints("administrator");
    home.run(&["can", "exprot"]).exits(2).says("export");
    home.run(&["can"]).succeeds().prints("deploy");
    let json = home.run(&["can", "export", "--json"]).exits(1).json();
    assert_eq!(json["tasks"][0]["held"], false);
    assert_eq!(json["tasks"][0]["missing"][0]["action"], "export");
}

#[test]
fn can_takes_everyday_words_a_role_and_a_call() {
    let (_server, home) = signed_in();
    for (question, code, task) in [
        ("run a bot", 0, "deploy"),
        ("audit-log", 1, "audit"),
        ("automation developers", 0, "role:Automation Developers"),
        ("AAE_Admin", 1, "role:AAE_Admin"),
        ("POST /v1/audit/messages/list", 1, "audit"),
        ("v1/audit/messages/list", 1, "audit"),
        (
            "post https://cr.example.test/v3/wlm/queues?x=1",
            0,
            "create-queue",
        ),
        ("wlm/queues", 0, "create-queue"),
        ("queue/create", 0, "queue:create"),
        // Seeing one's own runs is enough for this call.
        ("POST /v3/activity/list", 0, "activity"),
    ] {
        let json = home.run(&["can", question, "--json"]).exits(code).json();
        assert_eq!(json["tasks"][0]["task"], task, "{question}");
    }
    home.run(&["can", "POST /v2/devices/list"])
        .exits(2)
        .says("list devices");
    home.run(&["can", "GET /v9/nothing/known"])
        .exits(2)
        .says("does not know");
}

/// Has the session checked, again and again, until `holds` is true.
#[track_caller]
fn check_until(home: &ScratchHome, mut holds: impl FnMut() -> bool) {
    wait_until("a check to show it", || {
        home.ask(Command::Check { profile: None }).unwrap();
        home.token();
        holds()
    });
}

#[test]
fn the_loss_of_every_role_shows_even_after_a_passing_refusal_of_the_own_record() {
    let (server, home) = signed_in();
    let refusal = Fault::json(401, json!({"code": "x", "message": "y"}));
    server.fail(Endpoint::OwnUser, refusal);
    check_until(&home, || !server.requests_to(Endpoint::OwnUser).is_empty());
    server.clear_faults();
    server.edit_user(USER, |user| {
        (user.roles, user.permissions) = (vec![], vec![])
    });
    check_until(&home, || {
        home.run(&["whoami", "--json"]).json()["roles"] == json!([])
    });
    home.run(&["can", "deploy"]).exits(1);
}

#[test]
fn where_rights_come_only_at_sign_in_a_yes_gives_its_age_as_a_no_does() {
    let (server, home) = signed_in_with(Switches {
        own_user: OwnUser::Forbidden,
        refresh_reply: RefreshReply::TokenOnly,
        ..Switches::default()
    });
    server.edit_user(USER, |user| user.revoke("repositorymanager", "run"));
    home.run(&["refresh"]).succeeds();
    check_until(&home, || {
        home.snapshot().profiles[0].rights_told == RightsTold::AtSignIn
    });
    for (task, code) in [("deploy", 0), ("export", 1)] {
        home.run(&["can", task])
            .exits(code)
            .prints(" ago.")
            .prints("only at a sign-in");
    }
    for words in [&["can"][..], &["whoami"], &["diff", "dev", "dev"]] {
        home.run(words).succeeds().says("only at a sign-in");
    }
}

#[test]
fn diff_shows_only_what_one_side_lacks() {
    let (dev, _prod, home) = dev_and_prod();
    assert_eq!(
        home.run(&["diff", "dev", "prod"])
            .succeeds()
            .says("the same")
            .stdout,
        ""
    );
    dev.edit_user(USER, |user| {
        user.grant("repositorymanager", "export");
        user.roles.retain(|role| role != "AAE_Basic");
    });
    home.run(&["refresh"]).succeeds();
    let page = home.run(&["diff", "dev", "prod"]).succeeds().stdout;
    let (only_dev, only_prod) = page.split_once("Only in prod").unwrap();
    assert!(only_dev.contains("repositorymanager:export") && only_prod.contains("AAE_Basic"));
    assert!(!page.contains("repositorymanager:run"));
    let json = home.run(&["diff", "dev", "prod", "--json"]).json();
    assert_eq!(json["only_right"]["roles"], json!(["AAE_Basic"]));
}

#[test]
fn control_characters_from_a_server_reach_no_output() {
    const ROLE: &str = "R&D <b>ops</b>\x1b]0;title\x07\u{9b}2J\r\u{202e}\x7f";
    let (dev, _prod, mut home) = dev_and_prod();
    // With colour off, escapes are stripped on the way out, which would hide a leak.
    home.set("CLICOLOR_FORCE", "1");
    let user = json!({
        "id": 1, "username": ROLE, "roles": [{ "name": ROLE }], "licenseFeatures": [ROLE],
    });
    let permissions = json!([{ "resourceType": ROLE, "action": ROLE }]);
    let reply = json!({ "token": dev.tokens()[0], "user": user, "permissions": permissions });
    dev.fail_once(Endpoint::SignIn, Fault::json(200, reply));
    dev.fail(Endpoint::Sample, Fault::Redirect("/elsewhere".into()));

    let mut all = home
        .pipe(&["login", "--api-key-stdin"], API_KEY)
        .succeeds()
        .stderr;
    for arguments in [
        &["whoami"][..],
        &["whoami", "--json"],
        &["status"],
        &["profile", "list"],
        &["diff", "dev", "prod"],
        &["can", "export"],
        &["api", SAMPLE_PATH],
    ] {
        let outcome = home.run(arguments);
        all += &(outcome.stdout + &outcome.stderr);
    }
    assert!(all.contains("R&D <b>ops</b>"));
    for control in ["\x1b]", "\x07", "\u{9b}", "\r", "\u{202e}", "\x7f"] {
        assert!(!all.contains(control), "{control:?} in {all:?}");
    }
    assert_eq!(home.run(&["whoami", "--json"]).json()["roles"][0], ROLE);
}
