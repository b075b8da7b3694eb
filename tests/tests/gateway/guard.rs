//! A guarded profile, as scripts meet it.

use roomkey_simulator::{SAMPLE_PATH, Switches, VERSION_PATH};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::rig::{DEPLOY, Rig, VAULT_VALUES};

fn guarded() -> Rig {
    let rig = Rig::start(Switches::default());
    rig.guard();
    rig
}

fn is_closed(rig: &Rig) -> bool {
    rig.refusal(DEPLOY, &rig.key) == (403, "roomkey.guard".into())
}

#[test]
fn under_the_guard_only_reads_reach_the_server_whatever_the_key_or_command() {
    let rig = guarded();
    let before = rig.reached().len();
    let tool = rig.add_key(&["deployer"]);
    let smuggled = format!("{SAMPLE_PATH}/../../../..{DEPLOY}");
    let calls: [(&[&str], &str); 6] = [
        (&["--json", "{}"], DEPLOY),
        (&["-X", "DELETE"], "/v2/repository/files/7"),
        (&[], VAULT_VALUES),
        (&[], "/v2/something/new"),
        (&["--json", "{}"], &smuggled),
        (
            &["--json", "{}", "-H", "X-HTTP-Method-Override: DELETE"],
            SAMPLE_PATH,
        ),
    ];
    for key in [&rig.key, &tool, &rig.local_token(&tool)] {
        for (options, path) in calls {
            let (status, error) = rig.curl_with(options, path, key);
            assert_eq!(
                (status, &error["code"]),
                (403, &"roomkey.guard".into()),
                "{path}"
            );
            assert!(error["message"].as_str().unwrap().contains("Ask the user"));
        }
    }
    let commands: [&[&str]; 7] = [
        &["api", "-X", "POST", DEPLOY],
        &["api", "-X", "DELETE", "v2/repository/files/7"],
        &["api", VAULT_VALUES],
        &["api", "--paginate", "/v2/repository/folders/list"],
        &["api", "-H", "X-HTTP-Method: DELETE", VERSION_PATH],
        &["token"],
        &["exec", "--", "env"],
    ];
    for command in commands {
        let refusal = rig
            .home
            .run(command)
            .exits(1)
            .says("roomkey.guard")
            .says("Ask the user");
        assert_eq!(refusal.stdout, "");
    }
    assert_eq!(rig.reached()[before..], [""; 0]);

    rig.assert_works();
    rig.home.run(&["api", VERSION_PATH]).succeeds();
    rig.home.run(&["api", "--paginate", SAMPLE_PATH]).succeeds();
    rig.home
        .run(&["can", "deploy", "--bot", "Invoice intake"])
        .succeeds();
}

#[test]
fn a_lifting_lets_changes_through_and_ends_by_itself_or_when_told() {
    let rig = guarded();
    rig.allow_changes(60_000);
    assert!(!is_closed(&rig));
    rig.home.token();
    rig.home.run(&["status"]).prints("[changes allowed until");
    rig.home.run(&["allow-changes", "--off"]).succeeds();
    assert!(is_closed(&rig));

    rig.allow_changes(1000);
    wait_until("the guard to close", || is_closed(&rig));
    let status = rig.home.run(&["status", "--json"]).json();
    let status = &status["profiles"][0];
    assert!(status["guard"] == true && status["changes_allowed_until"].is_null());
}

#[test]
fn piped_input_cannot_lift_the_guard_or_turn_it_off() {
    let rig = guarded();
    let off = [
        "profile",
        "set",
        "dev",
        "--guard",
        "off",
        "--production",
        "on",
    ];
    for command in [&["allow-changes"][..], &off] {
        rig.home
            .pipe(command, "y\nyes\n")
            .exits(1)
            .says("Only a person");
        assert!(is_closed(&rig));
    }
    let list = rig.home.run(&["profile", "list", "--json"]).json();
    assert_eq!(
        (&list["guarded"][0], list["production"].get(0)),
        (&"dev".into(), None)
    );
    rig.home.run(&["allow-changes", "--for", "9h"]).exits(2);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_desktop_a_person_agrees_on_a_terminal() {
    let rig = guarded();
    let terminal = roomkey_tests::tmux::Terminal::bash(&rig.home);
    terminal.run("roomkey allow-changes --for 10m");
    terminal.expect("for 10m?").enter("").expect("exit=1");
    assert!(is_closed(&rig));
    terminal.run("roomkey allow-changes --for 10m");
    terminal
        .expect("for 10m?")
        .enter("y")
        .expect("allowed until");
    assert!(!is_closed(&rig));
    terminal.run("roomkey profile set dev --guard off");
    terminal
        .expect("Turn off the guard")
        .enter("y")
        .expect("guard off");
    let notes: Vec<_> = rig
        .log(&[])
        .into_iter()
        .filter(|it| it["kind"] == "guard")
        .collect();
    assert_eq!(notes[1]["who"], "roomkey allow-changes (bash)");
    assert_eq!(notes[2]["note"], "The guard was turned off.");
}

#[test]
fn a_guard_setting_that_cannot_be_read_counts_as_on() {
    let rig = Rig::start(Switches::default());
    let file = rig.home.home().config_file();
    let plain = std::fs::read_to_string(&file).unwrap();
    for line in [
        "guard = \"yes\"",
        "guard = 0",
        "guarded = true",
        "Guard = true",
        "gaurd = true",
        "[settings]\nguard = true",
        "guard = tru",
    ] {
        std::fs::write(&file, format!("{plain}{line}\n")).unwrap();
        rig.home.run(&["token"]).exits(1).says("guarded");
        assert!(is_closed(&rig), "{line}");
        rig.home.run(&["status"]).says("config.toml");
        std::fs::write(&file, format!("{plain}guard = false\n")).unwrap();
        rig.home.token();
    }
    assert_eq!(rig.log(&["--changes"]).pop().unwrap()["who"], "config.toml");
}

#[test]
fn a_variable_that_wins_over_the_default_is_named_and_so_is_a_change_to_production() {
    let rig = Rig::start(Switches::default());
    let other = roomkey_simulator::Simulator::start(Switches::default()).unwrap();
    let (user, key) = (roomkey_simulator::USER, roomkey_simulator::API_KEY);
    rig.home.login("prod", &other.url(), user, key);
    let mark = rig.home.run(&[
        "profile",
        "set",
        "prod",
        "--production",
        "on",
        "--auto-sign-in",
        "never",
    ]);
    mark.succeeds()
        .says("automatic sign-in never")
        .says("--guard on");
    let run =
        |words: &[&str]| Outcome::of(rig.home.roomkey(words).env("ROOMKEY_PROFILE", "prod"), "");
    for command in [&["profile", "use", "dev"][..], &["profile", "list"]] {
        run(command)
            .succeeds()
            .says("ROOMKEY_PROFILE is set to prod");
    }
    run(&["profile", "list"]).prints("[production]");
    run(&["api", "-X", "DELETE", "/v2/repository/files/7"])
        .says("DELETE goes to prod, which is production");
    assert_eq!(run(&["api", VERSION_PATH]).succeeds().stderr, "");
    assert!(
        !run(&["profile", "use", "prod"])
            .stderr
            .contains("ROOMKEY_PROFILE")
    );
}
