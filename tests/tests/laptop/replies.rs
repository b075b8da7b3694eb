//! Replies that differ from the recorded ones.

use roomkey_simulator::{API_KEY, Endpoint, Fault, Permission, Switches, USER};
use serde_json::json;

use crate::rig::Laptop;

#[test]
fn null_missing_and_unknown_fields_and_either_kind_of_id_sign_in_all_the_same() {
    let laptop = Laptop::with_agent();
    let pair = |id| json!({"id": id, "resourceType": "queue", "action": "own", "resourceId": id});
    let unknown = json!({"nested": [1.5, null]});
    for (name, mut reply, roles, ids) in [
        ("bare", json!({}), json!([]), json!([])),
        (
            "null",
            json!({"user": null, "permissions": null, "ttlSeconds": null}),
            json!([]),
            json!([]),
        ),
        (
            "holes",
            json!({"user": {"id": null, "username": USER, "roles": [null, {"name": null}, {"name": "A"}], "licenseFeatures": null}}),
            json!(["A"]),
            json!([]),
        ),
        (
            "ids",
            json!({"new": unknown, "user": {"id": "7", "new": unknown, "roles": [{"id": "1", "name": "A"}], "permissions": [pair(json!(5)), pair(json!("6")), {}]}}),
            json!(["A"]),
            json!(["5", "6"]),
        ),
    ] {
        let dev = laptop.account(name, Switches::default());
        reply["token"] = dev.server.browser_sign_in(USER).into();
        dev.server
            .fail_once(Endpoint::SignIn, Fault::json(200, &reply));
        dev.login(&["--api-key-stdin"], API_KEY).succeeds();
        assert_eq!(dev.token(), reply["token"]);
        let whoami = dev.run(&["whoami", "--json"]);
        if reply["user"].is_null() {
            whoami.exits(4).says("has not said");
            continue;
        }
        let held = whoami.succeeds().json();
        let found: Vec<_> = held["permissions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|right| &right["resource_id"])
            .collect();
        assert_eq!((&held["roles"], json!(found)), (&roles, ids), "{name}");
    }
}

#[test]
fn fifty_thousand_permissions_are_refreshed_stored_and_searched() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    dev.server.edit_user(USER, |user| {
        user.permissions
            .extend((0..50_000).map(|n| Permission::new("generated", &format!("action{n}"))));
    });
    let dev = dev.signed_in();
    dev.run(&["refresh"]).succeeds();
    dev.server.stop();
    laptop.restart();
    dev.run(&["can", "generated:action49999"]).succeeds();
    dev.run(&["can", "generated:action50000"]).exits(1);
}

#[test]
fn a_reply_above_the_size_limit_is_refused_and_the_session_carries_on() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    let token = dev.token();
    dev.server
        .fail_once(Endpoint::Refresh, Fault::json(200, " ".repeat(17 << 20)));
    dev.run(&["refresh"]).exits(3).says("16 M");
    assert_eq!(dev.token(), token);
}
