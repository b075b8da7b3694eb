use reqwest::Method;
use serde_json::{Value, json};

use crate::rig::*;

async fn is_valid(rig: &Rig, token: &str) -> bool {
    let request = rig.bare(
        Method::GET,
        &format!("/v1/authentication/token?token={token}"),
    );
    let answer: Value = request.send().await.unwrap().json().await.unwrap();
    answer["valid"].as_bool().unwrap()
}

async fn post_with(rig: &Rig, path: &str, token: &str) -> reqwest::Response {
    let request = rig
        .bare(Method::POST, path)
        .header("X-Authorization", token);
    request.send().await.unwrap()
}

#[tokio::test]
async fn sign_in_is_answered_here_in_each_versions_shape() {
    let rig = Rig::start();
    for field in ["password", "apiKey"] {
        let body = json!({"username": "anyone", field: rig.key.expose()});
        let v1: Value = rig
            .post("/v1/authentication", body.clone())
            .await
            .json()
            .await
            .unwrap();
        let v2: Value = rig
            .post("/v2/authentication", body)
            .await
            .json()
            .await
            .unwrap();
        assert_eq!(
            v1["user"]["permissions"],
            json!([{"action": "own", "resourceType": "queue", "resourceId": "12"}])
        );
        assert_eq!(
            v2["permissions"],
            json!([{"action": "own", "resourceType": "queue"}])
        );
        assert_eq!(
            (v1.get("permissions"), v2["user"].get("permissions")),
            (None, None)
        );
        for grant in [v1, v2] {
            assert_eq!(
                (&grant["user"]["id"], &grant["user"]["username"]),
                (&json!(101), &json!("developer"))
            );
            assert_eq!(grant["user"]["roles"][0]["name"], "AAE_Basic");
            assert_eq!(rig.status_with(grant["token"].as_str().unwrap()).await, 200);
        }
    }
    assert_eq!(
        (rig.server.counters().requests, rig.server.counters().calls),
        (4, 4)
    );
}

#[tokio::test]
async fn a_local_token_is_a_jwt_that_the_server_would_not_take() {
    let rig = Rig::start();
    let token = rig.local_token().await;
    let claims =
        roomkey_control_room::internal::claims(&roomkey_protocol::internal::Secret::new(&*token));
    let number = |name| {
        claims
            .iter()
            .find(|claim| claim.name == name)
            .unwrap()
            .value
            .parse::<i64>()
            .unwrap()
    };
    assert_eq!(
        (number("exp") - number("iat"), number("sub")),
        (12 * 3600, 101)
    );
    assert!(!rig.server.is_live(&token));
}

#[tokio::test]
async fn a_real_password_is_refused_here_and_costs_no_failed_sign_in() {
    let rig = Rig::start();
    let real = json!({"username": "developer", "password": roomkey_simulator::PASSWORD});
    error_in(rig.post("/v1/authentication", real).await, 401, "key.wrong").await;
    for malformed in [json!({"password": 5}), json!([]), json!("text")] {
        error_in(
            rig.post("/v2/authentication", malformed).await,
            400,
            "signin.malformed",
        )
        .await;
    }
    let huge = json!({"password": "x".repeat(100_000)});
    error_in(
        rig.post("/v2/authentication", huge).await,
        413,
        "signin.size",
    )
    .await;
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn refresh_takes_the_token_from_the_header_or_the_body() {
    let rig = Rig::start();
    let first = rig.local_token().await;
    let second = token_in(post_with(&rig, "/v2/authentication/token", &first).await).await;
    let third = token_in(
        rig.post("/v1/authentication/token", json!({"token": second}))
            .await,
    )
    .await;
    assert!(first != second && second != third);
    for token in [&first, &second, &third] {
        assert!(is_valid(&rig, token).await);
    }
    error_in(
        post_with(&rig, "/v2/authentication/token", "wrong").await,
        401,
        "key.wrong",
    )
    .await;
    assert!(!is_valid(&rig, "wrong").await && !is_valid(&rig, &rig.real_token).await);
    assert_eq!(rig.server.counters().requests, 0);
}

#[tokio::test]
async fn a_logout_ends_that_clients_sign_in_and_nothing_else() {
    let rig = Rig::start();
    let (leaving, staying) = (rig.local_token().await, rig.local_token().await);
    let refreshed = token_in(post_with(&rig, "/v2/authentication/token", &leaving).await).await;
    assert_eq!(rig.status_with(&leaving).await, 200);
    for token in [&*refreshed, rig.key.expose()] {
        assert_eq!(
            post_with(&rig, "/v1/authentication/logout", token)
                .await
                .status(),
            204
        );
    }
    for ended in [&leaving, &refreshed] {
        assert_eq!(rig.status_with(ended).await, 401);
        assert!(!is_valid(&rig, ended).await);
        error_in(
            post_with(&rig, "/v2/authentication/token", ended).await,
            401,
            "token.ended",
        )
        .await;
    }
    assert_eq!(rig.status_with(&staying).await, 200);
    assert_eq!(rig.status_with(rig.key.expose()).await, 200);
    assert_eq!(rig.server.counters().logouts, 0);
}

#[tokio::test]
async fn a_body_is_read_as_leniently_as_clients_write_it() {
    let rig = Rig::start();
    let send = async |path: &str, body: Vec<u8>| {
        rig.bare(Method::POST, path)
            .body(body)
            .send()
            .await
            .unwrap()
    };
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let cp1252 = |text: &str| Vec::from_iter(text.chars().map(|c| c as u8));
    for written in [
        r#"{"Username": "dev", "Password": "KEY"}"#,
        r#"{"USERNAME": "Jürgen", "ApiKey": " KEY\n", "password": null}"#,
        r#"{"password": "", "api_key": "KEY", "multipleLogin": "true"}"#,
        r#"{"username": "CORP\user", "password": "KEY",}"#,
        r#"'{username: "dev", 'password': 'KEY'}'"#,
        r#""{\"password\": \"KEY\"}""#,
        "username=dev&Password=KEY",
    ] {
        let text = written.replace("KEY", rig.key.expose());
        let marked = format!("\u{feff}{text}");
        for body in [
            utf16(&text),
            utf16(&marked),
            cp1252(&text),
            marked.into_bytes(),
            text.into_bytes(),
        ] {
            assert_eq!(
                send("/v2/authentication", body).await.status(),
                200,
                "{written}"
            );
        }
    }
    let refresh = format!(r#"{{"Token": "{}"}}"#, rig.local_token().await);
    token_in(send("/v1/authentication/token", utf16(&refresh)).await).await;

    for path in ["/v2/authentication", "/v1/authentication/token"] {
        let cut = format!(r#"{{"password": "{}"#, rig.key.expose());
        let message = error_in(send(path, cut.into_bytes()).await, 400, "signin.malformed").await;
        assert!(message.contains("malformed") && !message.contains(rig.key.expose()));
    }
}
