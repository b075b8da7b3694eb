//! `whoami`, `can` and `diff`.

use roomkey_simulator::{
    API_KEY, Endpoint, Fault, Permission, SAMPLE_PATH, ServerAge, Switches, USER,
};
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
