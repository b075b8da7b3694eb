//! An environment that Postman imports as it is.

use roomkey_protocol::internal::Secret;
use roomkey_protocol::words::{TOKEN_VARIABLE, URL_VARIABLE};
use serde_json::json;

pub fn postman_environment(profile: &str, url: &str, key: &Secret) -> Secret {
    let environment = json!({
        "name": format!("Roomkey: {profile}"),
        "values": [
            { "key": URL_VARIABLE, "value": url, "type": "default", "enabled": true },
            { "key": TOKEN_VARIABLE, "value": key.expose(), "type": "secret", "enabled": true },
        ],
        "_postman_variable_scope": "environment",
    });
    Secret::new(format!("{environment:#}"))
}
