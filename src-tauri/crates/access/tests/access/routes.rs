use roomkey_access::internal::{can, describe_route, explain};

use crate::{holding, pairs};

#[test]
fn a_403_on_any_of_the_vendors_routes_is_explained_or_called_unknown() {
    let mut unexplained = Vec::new();
    for line in include_str!("routes.txt").lines().skip(1) {
        let (path, methods) = line.split_once(' ').unwrap();
        for method in methods.split(' ') {
            if explain(&holding(&[]), method, path).is_empty()
                && describe_route(method, path).is_none()
            {
                unexplained.push(format!("{method} {path}"));
            }
        }
    }
    assert_eq!(unexplained, [""; 0]);
}

#[test]
fn bot_rights_alone_do_not_export_import_or_schedule() {
    let user = holding(&[
        "repositorymanager:view",
        "repositorymanager:export",
        "repositorymanager:import",
        "taskscheduling:addschedule",
    ]);
    for (task, missing) in [
        ("export", "packagemanager:view"),
        ("import", "packagemanager:*"),
        ("schedule", "repositorymanager:run"),
    ] {
        let verdict = can(&user, task).unwrap();
        assert!(!verdict.held);
        assert_eq!(pairs(&verdict.missing), [missing]);
    }
}

#[test]
fn a_right_whose_pair_is_unconfirmed_is_a_stated_condition() {
    let verdict = can(
        &holding(&[
            "repositorymanager:view",
            "repositorymanager:import",
            "packagemanager:view",
        ]),
        "import",
    )
    .unwrap();
    assert!(verdict.held && verdict.caveats[0].contains("Manage packages"));
}
