use roomkey_access::internal::difference;
use roomkey_protocol::internal::Difference;

use crate::{holding, pairs};

#[test]
fn each_side_shows_what_the_other_lacks() {
    let mut dev = holding(&["repositorymanager:view", "repositorymanager:export"]);
    dev.roles = vec!["AAE_Basic".into(), "Developers".into()];
    dev.licenses = vec!["DEVELOPMENT".into()];
    let mut prod = holding(&["repositorymanager:view", "dashboard:view"]);
    prod.roles = vec!["AAE_Basic".into()];

    let Difference {
        only_left,
        only_right,
    } = difference(&dev, &prod);
    assert_eq!(pairs(&only_left.permissions), ["repositorymanager:export"]);
    assert_eq!(only_left.roles, ["Developers"]);
    assert_eq!(only_left.licenses[0].name, "DEVELOPMENT");
    assert_eq!(pairs(&only_right.permissions), ["dashboard:view"]);
    assert!(only_right.roles.is_empty() && only_right.licenses.is_empty());
}

#[test]
fn resource_ids_that_only_one_version_reports_are_no_difference() {
    let v1 = holding(&["queue:own:1", "queue:own:2", "dashboard:view"]);
    let v2 = holding(&["queue:own", "dashboard:view"]);
    assert_eq!(difference(&v1, &v2), Difference::default());
    assert_eq!(difference(&v2, &v1), Difference::default());
}

#[test]
fn between_v1_lists_each_resource_counts() {
    let before = holding(&["queue:own:1", "queue:own:2"]);
    let changed = difference(&before, &holding(&["queue:own:2", "queue:own:3"]));
    assert_eq!(pairs(&changed.only_left.permissions), ["queue:own:1"]);
    assert_eq!(pairs(&changed.only_right.permissions), ["queue:own:3"]);
    let emptied = difference(&before, &holding(&[]));
    assert_eq!(
        pairs(&emptied.only_left.permissions),
        ["queue:own:1", "queue:own:2"]
    );
}

#[test]
fn one_change_is_found_among_fifty_thousand_permissions() {
    let many: Vec<String> = (0..50_000).map(|id| format!("queue:own:{id}")).collect();
    let many: Vec<&str> = many.iter().map(String::as_str).collect();
    let changed = difference(&holding(&many), &holding(&many[1..]));
    assert_eq!(pairs(&changed.only_left.permissions), ["queue:own:0"]);
    assert!(changed.only_right.permissions.is_empty());
}
