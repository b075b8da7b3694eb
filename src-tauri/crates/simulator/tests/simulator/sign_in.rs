use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use roomkey_simulator::*;
use serde_json::{Value, json};

use crate::{key, request, server, sign_in, sign_in_with, token_of};

fn verified_claims(token: &str) -> Value {
    let key = DecodingKey::from_rsa_der(public_key());
    jsonwebtoken::decode(token, &key, &Validation::new(Algorithm::RS512))
        .unwrap()
        .claims
}

#[test]
fn a_token_is_an_rs512_jwt_of_the_recorded_shape() {
    let token = sign_in(&server(|_| {}));
    assert!(
        token.starts_with("eyJhbGciOiJSUzUxMiJ9."),
        "the header holds alg alone"
    );
    assert!((700..900).contains(&token.len()), "{}", token.len());
    let claims = verified_claims(&token);
    assert_eq!(claims["sub"], "101");
    assert_eq!(claims["iss"], "AutomationAnywhere");
    assert_eq!(
        claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(),
        1200
    );
    assert_eq!(claims["nanoTime"].to_string().len(), 16);
}

#[test]
fn a_token_can_be_padded_or_opaque() {
    let server = server(|switches| switches.token_form = TokenForm::Padded(6000));
    let padded = sign_in(&server);
    assert!((6000..6100).contains(&padded.len()), "{}", padded.len());
    assert_eq!(verified_claims(&padded)["sub"], "101");
    server.switch(|switches| switches.token_form = TokenForm::Opaque);
    let opaque = sign_in(&server);
    assert!(!opaque.contains('.') && server.is_live(&opaque));
}

#[test]
fn the_clock_offset_shows_in_claims_and_the_date_header_and_ends_no_token() {
    let server = server(|_| {});
    let before = sign_in(&server);
    server.switch(|switches| switches.clock_offset = 15 * 3600);
    assert!(server.is_live(&before));
    let reply = request(&server, "POST", "/v2/authentication")
        .json(&key())
        .send()
        .unwrap();
    let date = jiff::fmt::rfc2822::parse(reply.headers()["date"].to_str().unwrap()).unwrap();
    let issued = verified_claims(&token_of((200, reply.json().unwrap())))["iat"]
        .as_i64()
        .unwrap();
    for moment in [date.timestamp().as_second(), issued] {
        let ahead = moment - jiff::Timestamp::now().as_second();
        assert!((ahead - 15 * 3600).abs() < 300, "{ahead}");
    }
}

#[test]
fn v1_and_v2_put_permissions_where_the_real_ones_do() {
    let server = server(|switches| switches.age = ServerAge::Both);
    let (_, v1) = sign_in_with(&server, 1, key());
    let last = |list: &Value| list.as_array().unwrap().last().unwrap().clone();
    assert_eq!(last(&v1["user"]["permissions"])["resourceId"], "12");
    assert_eq!(
        (&v1["permissions"], &v1["user"]["domain"]),
        (&Value::Null, &Value::Null)
    );
    assert_eq!(v1["user"]["licenseFeatures"].as_array().unwrap().len(), 2);

    let (_, v2) = sign_in_with(&server, 2, key());
    assert_eq!(
        last(&v2["permissions"]),
        json!({"action": "participate", "resourceType": "queue"})
    );
    assert_eq!(
        (&v2["user"]["permissions"], &v2["ttlSeconds"]),
        (&Value::Null, &json!(0))
    );
    assert_eq!(v2["user"]["licenseFeatures"].as_array().unwrap().len(), 4);
}

#[test]
fn the_servers_age_decides_which_versions_answer() {
    for (age, expected) in [
        (ServerAge::V2Only, [404, 200]),
        (ServerAge::V1Denied, [403, 200]),
        (ServerAge::Both, [200, 200]),
        (ServerAge::V1Only, [200, 404]),
    ] {
        let server = server(|switches| switches.age = age);
        assert_eq!(
            [1, 2].map(|version| sign_in_with(&server, version, key()).0),
            expected
        );
        assert_eq!(server.counters().failed_sign_ins, 0);
    }
}

#[test]
fn three_failures_in_a_row_disable_the_account_whatever_their_status() {
    for (failed_login, status) in [
        (FailedLogin::Unauthorized, 401),
        (FailedLogin::Forbidden, 403),
        (FailedLogin::ServerError, 500),
    ] {
        let server = server(|switches| switches.failed_login = failed_login);
        let fail = |times| {
            for _ in 0..times {
                let wrong = json!({"username": USER, "password": "wrong"});
                assert_eq!(sign_in_with(&server, 2, wrong).0, status);
            }
        };
        fail(2);
        let token = sign_in(&server);
        fail(2);
        assert!(!server.user(USER).disabled);
        fail(1);
        assert!(server.user(USER).disabled && !server.is_live(&token));
        assert_eq!(sign_in_with(&server, 2, key()).0, status);
        assert_eq!(server.counters().failed_sign_ins, 6);
    }
}

#[test]
fn an_old_or_expired_key_is_refused_with_a_code_marked_as_invented() {
    let server = server(|_| {});
    let token = sign_in(&server);
    let new = json!({"username": USER, "apiKey": server.regenerate_key(USER)});
    assert_eq!(
        sign_in_with(&server, 2, key()).1["code"],
        "simulator.invented.credentials"
    );
    assert!(server.is_live(&token));
    assert_eq!(sign_in_with(&server, 2, new.clone()).0, 200);
    server.edit_user(USER, |user| user.api_key_expired = true);
    assert_eq!(
        sign_in_with(&server, 2, new).1["code"],
        "simulator.invented.apikey.expired"
    );
}

#[test]
fn v1_wants_the_one_time_code_as_a_number() {
    let server = server(|switches| switches.age = ServerAge::V1Only);
    server.edit_user(USER, |user| user.one_time_code = Some(123_456));
    let with = |code: Value| {
        sign_in_with(
            &server,
            1,
            json!({"username": USER, "password": PASSWORD, "mfaCode": code}),
        )
    };
    assert_eq!(
        with(Value::Null).1["code"],
        "simulator.invented.mfa.required"
    );
    assert_eq!(
        [json!(1), json!("123456"), json!(123_456)].map(|code| with(code).0),
        [401, 401, 200]
    );
}

#[test]
fn a_malformed_sign_in_is_no_failed_sign_in() {
    let server = server(|switches| switches.multiple_login = Unexpected::Rejected);
    for body in [
        json!([]),
        json!({"username": USER}),
        json!({"username": USER, "password": PASSWORD, "apiKey": API_KEY}),
        json!({"username": USER, "password": PASSWORD, "multipleLogin": true}),
    ] {
        assert_eq!(sign_in_with(&server, 2, body).0, 400);
    }
    assert_eq!(server.counters().failed_sign_ins, 0);
}
