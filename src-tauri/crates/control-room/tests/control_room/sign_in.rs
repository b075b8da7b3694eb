use roomkey_control_room::internal::Credentials;
use roomkey_protocol::internal::{Api, Code, Delivery, Method, Secret};
use roomkey_simulator::{API_KEY, Endpoint, FailedLogin, Fault, ServerAge, USER, Unexpected, User};
use serde_json::json;

use crate::rig::*;

#[tokio::test]
async fn every_age_of_server_is_signed_in_to_whatever_version_was_known() {
    for (age, api) in [
        (ServerAge::V2Only, Api::V2),
        (ServerAge::V1Denied, Api::V2),
        (ServerAge::Both, Api::V2),
        (ServerAge::V1Only, Api::V1),
    ] {
        let (server, client) = start(|s| s.age = age);
        for known in [None, Some(Api::V1), Some(Api::V2)] {
            let grant = client.sign_in(&password(), known, PATIENCE).await.unwrap();
            assert!(server.is_live(grant.token.expose()));
            assert_eq!((grant.api, grant.lifetime.as_secs()), (api, 1200));
            let access = grant.access.unwrap();
            assert_eq!(access.username, USER);
            assert_eq!(access.roles, ["AAE_Basic", "Automation Developers"]);
            assert_eq!(access.licenses, ["ANALYTICSCLIENT", "DEVELOPMENT"]);
            assert_eq!(
                access.permissions.len(),
                server.user(USER).permissions.len()
            );
        }
        assert_eq!(server.counters().failed_sign_ins, 0);
    }
}

#[tokio::test]
async fn a_wrong_secret_is_judged_once_under_every_switch() {
    for age in [
        ServerAge::V2Only,
        ServerAge::V1Denied,
        ServerAge::Both,
        ServerAge::V1Only,
    ] {
        for status in [
            FailedLogin::Unauthorized,
            FailedLogin::Forbidden,
            FailedLogin::ServerError,
        ] {
            let (server, client) = start(|s| (s.age, s.failed_login) = (age, status));
            let wrong = credentials(Method::ApiKey, "wrong");
            let outcome = client.sign_in(&wrong, None, PATIENCE).await;
            if status == FailedLogin::ServerError {
                let outage = outage(outcome);
                assert_eq!(outage.delivery, Delivery::Errored);
                says(&outage.failure, "may have counted as a failed sign-in");
            } else {
                let failure = refusal(outcome);
                assert_eq!(failure.code, Code::Rejected);
                says(&failure, "user name or API key");
            }
            assert_eq!(server.counters().failed_sign_ins, 1);
        }
    }
}

#[tokio::test]
async fn a_refusal_in_an_unknown_shape_may_have_counted() {
    let (server, client) = start(|_| {});
    for body in ["", "Unauthorized", r#"{"error":"no"}"#] {
        server.fail_once(Endpoint::SignIn, Fault::json(401, body));
        assert_eq!(outage(sign_in(&client).await).delivery, Delivery::Errored);
    }
    assert_eq!(server.counters().requests, 3);
}

#[tokio::test]
async fn a_disabled_account_and_an_expired_key_get_their_own_words() {
    let (server, client) = start(|_| {});
    server.edit_user(USER, |user| user.api_key_expired = true);
    says(&refusal(sign_in(&client).await), "seems to have expired");
    server.edit_user(USER, |user| user.disabled = true);
    says(&refusal(sign_in(&client).await), "seems to be disabled");
    let must_change = json!({"token": "", "changePasswordToken": "abc"});
    server.fail_once(Endpoint::SignIn, Fault::json(200, must_change));
    says(&refusal(sign_in(&client).await), "due for a change");
}

#[tokio::test]
async fn an_old_server_that_wants_a_token_for_unknown_routes_is_tried_on_v1() {
    let (server, client) = start(|s| s.age = ServerAge::V1Only);
    let guarded = json!({"code": "UM1117", "details": null, "message": "Access token expected"});
    server.fail_once(Endpoint::SignIn, Fault::json(401, guarded));
    assert_eq!(sign_in(&client).await.unwrap().api, Api::V1);
}

#[tokio::test]
async fn names_and_keys_arrive_exactly_as_given() {
    let (server, client) = start(|_| {});
    let (name, key) = (r"CORP\développeur", r#"a\b"c`$<#'"#);
    server.add_user(User {
        api_key: key.into(),
        ..User::new(name)
    });
    let odd = Credentials {
        user: name.into(),
        ..credentials(Method::ApiKey, key)
    };
    let grant = client.sign_in(&odd, None, PATIENCE).await.unwrap();
    assert_eq!(grant.access.unwrap().username, name);
    assert_eq!(
        server.requests()[0].json(),
        json!({"username": name, "apiKey": key})
    );
}

#[tokio::test]
async fn several_sessions_are_asked_for_only_when_known_to_be_allowed() {
    let (server, client) = start(|s| s.multiple_login = Unexpected::Rejected);
    let knowing = |multi_session| Credentials {
        multi_session,
        ..password()
    };
    for known in [None, Some(false)] {
        client
            .sign_in(&knowing(known), None, PATIENCE)
            .await
            .unwrap();
    }
    let withdrawn = client.sign_in(&knowing(Some(true)), None, PATIENCE).await;
    says(&refusal(withdrawn), "no longer hold several sessions");

    server.edit_user(USER, |user| user.multi_session = true);
    let browser = server.browser_sign_in(USER);
    let grant = client
        .sign_in(&knowing(Some(true)), None, PATIENCE)
        .await
        .unwrap();
    assert!(grant.access.unwrap().multi_session);
    assert!(server.is_live(&browser));
}

#[tokio::test]
async fn v1_asks_for_a_one_time_code_and_takes_it_as_a_number() {
    let (server, client) = start(|s| s.age = ServerAge::V1Only);
    server.edit_user(USER, |user| user.one_time_code = Some(12_345));
    assert_eq!(refusal(sign_in(&client).await).code, Code::CodeNeeded);
    let with = |code| Credentials {
        mfa_code: Some(Secret::new(code)),
        ..credentials(Method::ApiKey, API_KEY)
    };
    let wrong = client.sign_in(&with("999999"), None, PATIENCE).await;
    assert_eq!(refusal(wrong).code, Code::Rejected);
    client
        .sign_in(&with("012345"), None, PATIENCE)
        .await
        .unwrap();
    assert_eq!(server.counters().failed_sign_ins, 1);
}

#[tokio::test]
async fn a_pasted_token_is_refreshed_and_never_sent_as_a_secret() {
    let (server, client) = start(|_| {});
    let pasted = credentials(Method::Token, &server.browser_sign_in(USER));
    let grant = client.sign_in(&pasted, None, PATIENCE).await.unwrap();
    assert!(server.is_live(grant.token.expose()));
    assert_eq!(
        refusal(client.sign_in(&pasted, None, PATIENCE).await).code,
        Code::Expired
    );
    assert!(server.requests_to(Endpoint::SignIn).is_empty());
}

#[tokio::test]
async fn a_page_in_reply_to_sign_ins_alone_may_have_counted_as_a_failure() {
    for (endpoint, delivery) in [
        (Endpoint::SignIn, Delivery::Errored),
        (Endpoint::Any, Delivery::NotActedOn),
    ] {
        let (server, client) = start(|_| {});
        server.fail(endpoint, Fault::Html401);
        assert_eq!(outage(sign_in(&client).await).delivery, delivery);
    }
}
