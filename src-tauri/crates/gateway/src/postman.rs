//! An environment that Postman imports as it is.

use roomkey_protocol::Secret;
use serde_json::json;

/// Its variables have the names that `roomkey exec` uses.
pub fn postman_environment(profile: &str, url: &str, key: &Secret) -> Secret {
    let environment = json!({
        "name": format!("Roomkey: {profile}"),
        "values": [
            { "key": "CONTROL_ROOM_URL", "value": url, "type": "default", "enabled": true },
            { "key": "CONTROL_ROOM_TOKEN", "value": key.expose(), "type": "secret", "enabled": true },
        ],
        "_postman_variable_scope": "environment",
    });
    Secret::new(format!("{environment:#}"))
}
