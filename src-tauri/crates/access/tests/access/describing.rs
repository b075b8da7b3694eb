use roomkey_access::internal::holdings;

use crate::{holding, pairs};

#[test]
fn a_misleading_name_gets_its_true_meaning() {
    let held = holdings(&holding(&["usermanagement:usermanagement"]));
    let right = &held.permissions[0];
    assert_eq!(
        right.description.as_deref(),
        Some("See users (not change them)")
    );
    assert_eq!(
        (right.area.as_str(), right.inferred),
        ("Users and roles", false)
    );
}

#[test]
fn a_meaning_read_from_the_name_is_marked_and_keeps_its_resource_id() {
    let held = holdings(&holding(&[
        "queue:own:7",
        "automatorai:accessGenerativeRecorder",
    ]));
    assert_eq!(
        pairs(&held.permissions),
        ["queue:own:7", "automatorai:accessGenerativeRecorder"]
    );
    assert!(
        held.permissions
            .iter()
            .all(|right| right.inferred && right.description.is_some())
    );
}

#[test]
fn areas_stand_together_and_unknown_pairs_show_as_they_come() {
    let held = holdings(&holding(&[
        "aaa:New<b>",
        "credentials:managecredentials",
        "devices:view",
        "locker:create",
        "repositorymanager:aNewAction",
        "repositorymanager:view",
    ]));
    let shown: Vec<_> = held
        .permissions
        .iter()
        .map(|right| {
            (
                right.area.as_str(),
                right.permission.action.as_str(),
                right.description.is_some(),
            )
        })
        .collect();
    assert_eq!(
        shown,
        [
            ("Bots", "view", true),
            ("Bots", "aNewAction", false),
            ("Credentials", "managecredentials", true),
            ("Credentials", "create", true),
            ("Devices", "view", true),
            ("Other", "New<b>", false),
        ]
    );
}

#[test]
fn known_licences_get_their_product_names() {
    let mut access = holding(&[]);
    access.licenses = vec!["DEVELOPMENT".into(), "NEWKIND".into()];
    let names: Vec<_> = holdings(&access)
        .licenses
        .into_iter()
        .map(|license| license.description)
        .collect();
    assert_eq!(names, [Some("Bot Creator".into()), None]);
}
