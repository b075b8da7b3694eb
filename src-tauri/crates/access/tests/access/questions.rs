use roomkey_access::internal::{can, explain, tasks};
use roomkey_protocol::internal::Code;

use crate::{holding, pairs};

#[test]
fn a_task_names_exactly_what_is_missing_and_writes_the_request() {
    let verdict = can(&holding(&["repositorymanager:view"]), "deploy").unwrap();
    assert!(!verdict.held);
    assert_eq!(pairs(&verdict.missing), ["repositorymanager:run"]);
    assert_eq!(
        verdict.request.unwrap(),
        "I need to deploy a bot in Control Room. \
         Please give my user developer a role with this permission:\n\
         - Bots: Run bots (repositorymanager:run)"
    );
}

#[test]
fn a_yes_still_admits_what_cannot_be_seen() {
    let verdict = can(
        &holding(&["repositorymanager:view", "repositorymanager:run"]),
        "deploy",
    )
    .unwrap();
    assert!(verdict.held && verdict.request.is_none());
    let caveats = verdict.caveats.join(" ");
    assert!(
        caveats.contains("folder") && caveats.contains("licence"),
        "{caveats}"
    );
}

#[test]
fn all_includes_every_bot_permission_but_not_every_device_permission() {
    let access = holding(&[
        "repositorymanager:all",
        "packagemanager:view",
        "devices:all",
    ]);
    assert!(can(&access, "export").unwrap().held);
    assert!(!can(&access, "devices:attestcredentials").unwrap().held);
}

#[test]
fn a_role_stands_in_only_where_it_is_known_to() {
    let mut admin = holding(&[]);
    admin.roles = vec!["AAE_Admin".into()];
    assert!(can(&admin, "audit").unwrap().held);
    assert!(!can(&admin, "api-key").unwrap().held);
}

#[test]
fn a_request_offers_a_narrow_role_and_never_asks_for_admin() {
    let request = |task| can(&holding(&[]), task).unwrap().request.unwrap();
    assert!(
        request("create-locker").ends_with("The built-in role AAE_Locker Admin would also do.")
    );
    assert!(!request("audit").contains("AAE_Admin"));
}

#[test]
fn a_right_on_one_resource_says_which() {
    let verdict = can(&holding(&["queue:own:7", "queue:own:9"]), "queue:own").unwrap();
    assert!(verdict.held);
    assert_eq!(
        verdict.caveats,
        ["You hold queue:own only on resources 7, 9."]
    );
    assert!(
        can(&holding(&["queue:own:7", "queue:own"]), "queue:own")
            .unwrap()
            .caveats
            .is_empty()
    );
}

#[test]
fn a_question_may_be_spelled_as_people_type_it() {
    let access = holding(&["queue:create", "automatorai:accessGenerativeRecorder"]);
    for question in [
        "create-queue",
        " Create_Queue ",
        "create a queue?",
        "queue:create",
        "QUEUE / Create",
        "automatorai:accessgenerativerecorder",
    ] {
        assert!(can(&access, question).unwrap().held, "{question}");
    }
}

#[test]
fn a_pair_that_is_not_in_the_catalogue_is_answered_from_the_servers_list() {
    let access = holding(&["newthing:use"]);
    let held = can(&access, "newthing:use").unwrap();
    assert!(held.held && held.caveats.is_empty());
    let mistyped = can(&access, "repositorymanager:exprot").unwrap();
    assert!(!mistyped.held && mistyped.request.is_none());
    assert_eq!(
        mistyped.caveats,
        ["Roomkey does not know this permission. Did you mean repositorymanager:export?"]
    );
}

#[test]
fn an_unknown_task_gets_a_suggestion_or_the_list() {
    let next = |question: &str| {
        let failure = can(&holding(&[]), question).unwrap_err();
        assert_eq!(failure.code, Code::BadInput);
        assert!(!failure.cause.contains('\x1b') && failure.cause.len() < 300);
        failure.next
    };
    assert_eq!(next("deplyo"), "Did you mean deploy?");
    assert_eq!(
        next("gitrestore"),
        "Did you mean repositorymanager:gitrestore?"
    );
    for hopeless in ["", "zzz", ":", "a:b:c", "\x1b[2J", &"x".repeat(100_000)] {
        assert!(next(hopeless).contains("type:action, or one of these tasks: list-bots, deploy"));
    }
}

#[test]
fn every_task_needs_only_catalogued_rights_and_answers_to_its_name_and_title() {
    let nobody = holding(&[]);
    let all = tasks(&nobody);
    assert!(all.len() >= 20);
    for verdict in all {
        assert!(!verdict.held, "{} needs nothing", verdict.task);
        assert!(
            verdict
                .missing
                .iter()
                .all(|right| right.description.is_some()),
            "{verdict:?}"
        );
        assert_eq!(can(&nobody, &verdict.task).unwrap(), verdict);
        assert_eq!(can(&nobody, &verdict.title).unwrap(), verdict);
    }
}

#[test]
fn a_refused_call_leads_to_its_task_in_any_api_version() {
    for (method, path, expected) in [
        ("POST", "/v3/automations/deploy", &["deploy"][..]),
        ("post", "v4/Automations/deploy/?x=1", &["deploy"]),
        ("POST", "/v1/audit/messages/list", &["audit"]),
        ("POST", "/v2/repository/file/list", &["list-bots"]),
        ("POST", "/v2/blm/export", &["export"]),
        ("POST", "/v3/activity/list", &["activity", "all-activity"]),
        ("POST", "/v2/usermanagement/users/list", &["list-users"]),
        ("POST", "/v2/usermanagement/users", &["create-user"]),
        ("DELETE", "/v2/usermanagement/users/7", &["delete-user"]),
        ("GET", "/v3/automations/deploy", &[]),
        ("GET", "/v9/unheard/of", &[]),
        ("GET", "", &[]),
    ] {
        let found: Vec<_> = explain(&holding(&[]), method, path)
            .into_iter()
            .map(|verdict| verdict.task)
            .collect();
        assert_eq!(found, expected, "{method} {path}");
    }
}
