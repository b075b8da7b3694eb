use std::io::{Read, Write};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use roomkey_control_room::internal::{REPLY_LIMIT, claims};
use roomkey_protocol::internal::{Access, Code, Connection, Permission, Secret};
use roomkey_simulator::{Endpoint, Fault, ServerAge, USER};
use serde_json::{Value, json};

use crate::rig::*;

fn jwt(claims: Value) -> String {
    format!(
        "eyJhbGciOiJSUzUxMiJ9.{}.c2ln",
        BASE64_URL_SAFE_NO_PAD.encode(claims.to_string())
    )
}

#[tokio::test]
async fn odd_fields_cost_only_themselves() {
    let (server, client) = start(|_| {});
    let reply = json!({
        "token": "t", "ttlSeconds": null, "new": {"deep": [1]}, "permissions": null,
        "user": {
            "id": "101", "username": "developer", "domain": "CORP", "multipleLoginAllowed": "true",
            "roles": [{"id": "7", "name": "B"}, {"id": 8}, null, "A", {"name": "B"}],
            "licenseFeatures": 3,
            "permissions": [
                {"action": "own", "resourceType": "queue", "resourceId": 12},
                {"action": "own", "resourceType": "queue", "resourceId": "12"},
                {"action": "run", "resourceType": "bots", "resourceId": "", "id": null},
                {"action": null, "resourceType": "queue"}, 5,
            ],
        },
    });
    server.fail_once(
        Endpoint::SignIn,
        Fault::json(200, format!("\u{feff}{reply}")),
    );
    let permission = |resource_type: &str, action: &str, id: Option<&str>| Permission {
        resource_type: resource_type.into(),
        action: action.into(),
        resource_id: id.map(String::from),
    };
    let expected = Access {
        username: r"CORP\developer".into(),
        user_id: Some("101".into()),
        multi_session: true,
        roles: vec!["A".into(), "B".into()],
        licenses: vec![],
        permissions: vec![
            permission("bots", "run", None),
            permission("queue", "own", Some("12")),
        ],
    };
    assert_eq!(sign_in(&client).await.unwrap().access, Some(expected));
}

#[tokio::test]
async fn a_refresh_with_lists_left_out_does_not_empty_them() {
    let (server, client) = start(|_| {});
    for user in [
        json!(null),
        json!({}),
        json!({"username": USER, "roles": [], "permissions": null}),
    ] {
        server.fail_once(
            Endpoint::Refresh,
            Fault::json(200, json!({"token": "new", "user": user})),
        );
        let grant = client
            .refresh(&Secret::new("old"), None, PATIENCE)
            .await
            .unwrap();
        assert_eq!((grant.token.expose(), grant.access), ("new", None));
    }
}

#[tokio::test]
async fn a_token_that_cannot_be_used_is_not_handed_on() {
    let (server, client) = start(|_| {});
    for token in [
        json!(null),
        json!(5),
        json!(""),
        json!("a\r\nb"),
        json!("a".repeat(20_000)),
    ] {
        server.fail_once(Endpoint::SignIn, Fault::json(200, json!({"token": token})));
        assert_eq!(
            outage(sign_in(&client).await).failure.code,
            Code::NotControlRoom
        );
    }
}

#[tokio::test]
async fn odd_claims_give_a_safe_lifetime() {
    let (server, client) = start(|_| {});
    // The replies are dated 1,000 seconds after 1970.
    for (claims, seconds) in [
        (json!({"iat": "1000", "exp": "1600"}), 600),
        (json!({"exp": 1400}), 400),
        (json!({"iat": 100, "exp": 1300}), 300),
        (json!({"iat": 1000, "exp": 1000}), 300),
        (json!({"iat": 1000, "exp": 1e300}), 24 * 3600),
    ] {
        let reply = Fault::Custom {
            status: 200,
            headers: vec![("date".into(), "Thu, 01 Jan 1970 00:16:40 GMT".into())],
            body: json!({"token": jwt(claims)}).to_string().into(),
        };
        server.fail_once(Endpoint::SignIn, reply);
        assert_eq!(sign_in(&client).await.unwrap().lifetime.as_secs(), seconds);
    }
}

#[test]
fn claims_are_shown_without_the_csrf_token() {
    let token = Secret::new(jwt(
        json!({"csrfToken": "c", "licenses": ["A"], "sub": "1"}),
    ));
    let shown: Vec<_> = claims(&token)
        .into_iter()
        .map(|c| format!("{}={}", c.name, c.value))
        .collect();
    assert_eq!(shown, [r#"licenses=["A"]"#, "sub=1"]);
}

#[tokio::test]
async fn fifty_thousand_permissions_are_all_read() {
    for age in [ServerAge::V1Only, ServerAge::V2Only] {
        let (server, client) = start(|s| s.age = age);
        server.edit_user(USER, |user| {
            user.permissions.clear();
            (0..50_000).for_each(|n| user.grant("runtimeclientsmanagement", &format!("action{n}")));
        });
        assert_eq!(
            sign_in(&client)
                .await
                .unwrap()
                .access
                .unwrap()
                .permissions
                .len(),
            50_000
        );
    }
}

#[tokio::test]
async fn a_reply_over_the_limit_is_refused_without_waiting_for_its_end() {
    let announced = format!("Content-Length: {}\r\n\r\n", REPLY_LIMIT + 1);
    let endless = format!("\r\n{}", " ".repeat(REPLY_LIMIT + 1));
    for rest in [announced, endless] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            stream.read_exact(&mut [0; 4]).unwrap();
            let _ = stream.write_all(format!("HTTP/1.1 200 OK\r\n{rest}").as_bytes());
            let _ = stream.read_to_end(&mut Vec::new());
        });
        let failure = outage(sign_in(&client(&url, Connection::default())).await).failure;
        assert_eq!(failure.code, Code::ReplyTooLarge);
        says(&failure, "16 MB");
    }
}
