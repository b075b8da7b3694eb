use std::time::Duration;

use roomkey_control_room::internal::claims;
use roomkey_protocol::internal::{Api, Code};
use roomkey_simulator::{
    Endpoint, Fault, OwnUser, RefreshReply, ServerAge, TokenForm, Ttl, USER, Unexpected,
};
use serde_json::json;

use crate::rig::*;

const AGES: [ServerAge; 4] = [
    ServerAge::V2Only,
    ServerAge::V1Denied,
    ServerAge::Both,
    ServerAge::V1Only,
];

#[tokio::test]
async fn a_token_is_refreshed_checked_and_ended_under_every_switch() {
    for age in AGES {
        for refresh_reply in [RefreshReply::Full, RefreshReply::TokenOnly] {
            for own_user in [OwnUser::Served, OwnUser::Forbidden, OwnUser::NotFound] {
                let (server, client) = start(|s| {
                    (s.age, s.refresh_reply, s.own_user) = (age, refresh_reply, own_user);
                    s.refresh_body = Unexpected::Rejected;
                });
                let first = sign_in(&client).await.unwrap();
                let next = client
                    .refresh(&first.token, Some(first.api), PATIENCE)
                    .await
                    .unwrap();
                let token_only = refresh_reply == RefreshReply::TokenOnly && next.api == Api::V2;
                assert_eq!(next.access, first.access.filter(|_| !token_only));

                // Both before and after the client has learned which route answers.
                for _ in 0..2 {
                    assert_eq!(
                        refusal(client.check(&first.token, PATIENCE).await).code,
                        Code::Expired
                    );
                    client.check(&next.token, PATIENCE).await.unwrap();
                }
                let stale = client.refresh(&first.token, Some(next.api), PATIENCE).await;
                assert_eq!(refusal(stale).code, Code::Expired);
                client.log_out(&next.token, PATIENCE).await.unwrap();
                assert!(!server.is_live(next.token.expose()));
            }
        }
    }
}

#[tokio::test]
async fn a_session_outlives_an_upgrade_from_v1() {
    for upgraded in [ServerAge::V2Only, ServerAge::V1Denied] {
        let (server, client) = start(|s| s.age = ServerAge::V1Only);
        let old = sign_in(&client).await.unwrap();
        client.check(&old.token, PATIENCE).await.unwrap();
        server.switch(|s| s.age = upgraded);
        client.check(&old.token, PATIENCE).await.unwrap();
        let new = client
            .refresh(&old.token, Some(Api::V1), PATIENCE)
            .await
            .unwrap();
        assert_eq!(new.api, Api::V2);
        assert_eq!(
            client.check(&new.token, PATIENCE).await.unwrap().access,
            new.access
        );
        assert_eq!(server.counters().sign_ins, 1);
    }
}

#[tokio::test]
async fn a_known_version_costs_one_request() {
    let (server, client) = start(|s| s.age = ServerAge::V1Only);
    let grant = sign_in(&client).await.unwrap();
    client
        .refresh(&grant.token, Some(grant.api), PATIENCE)
        .await
        .unwrap();
    assert_eq!(server.requests_to(Endpoint::Refresh).len(), 1);
}

#[tokio::test]
async fn a_check_keeps_the_token_out_of_urls_where_it_can() {
    for age in AGES {
        let (server, client) = start(|s| (s.age, s.own_user) = (age, OwnUser::Forbidden));
        let token = sign_in(&client).await.unwrap().token;
        client.check(&token, PATIENCE).await.unwrap();
        server.end_sessions(USER);
        refusal(client.check(&token, PATIENCE).await);
        let requests = server.requests();
        assert!(
            requests.iter().all(|seen| !seen.target.contains('?')),
            "{age:?}"
        );
    }
}

#[tokio::test]
async fn a_route_that_refuses_a_good_token_does_not_end_the_session() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    let closed = Fault::json(401, json!({"code": "x", "message": "y"}));
    server.fail(Endpoint::OwnUser, closed.clone());
    server.fail(Endpoint::Version, closed);
    for _ in 0..4 {
        client.check(&token, PATIENCE).await.unwrap();
    }
    server.browser_sign_in(USER);
    assert_eq!(
        refusal(client.check(&token, PATIENCE).await).code,
        Code::Expired
    );
}

#[tokio::test]
async fn a_check_reports_access_only_from_a_complete_record() {
    let (server, client) = start(|_| {});
    let grant = sign_in(&client).await.unwrap();
    let access = async || client.check(&grant.token, PATIENCE).await.unwrap().access;
    server.fail_once(Endpoint::OwnUser, Fault::Status(500));
    assert_eq!(access().await, None);
    assert_eq!(access().await, grant.access);
    server.edit_user(USER, |user| user.roles = vec!["Auditors".into()]);
    assert_eq!(access().await.unwrap().roles, ["Auditors"]);
    let partial = json!({"id": 1, "username": USER, "roles": [], "permissions": []});
    server.fail_once(Endpoint::OwnUser, Fault::json(200, partial));
    assert_eq!(access().await, None);
}

#[tokio::test]
async fn the_lifetime_does_not_depend_on_the_clocks() {
    for clock_offset in [-15 * 3600, 15 * 3600] {
        let (_server, client) = start(|s| s.clock_offset = clock_offset);
        let grant = sign_in(&client).await.unwrap();
        assert_eq!(grant.lifetime, Duration::from_secs(1200));
        let issued = claims(&grant.token)
            .into_iter()
            .find(|claim| claim.name == "iat");
        let issued: i64 = issued.unwrap().value.parse().unwrap();
        assert!((grant.server_time.unwrap() / 1000 - issued).abs() < 60);
    }
}

#[tokio::test]
async fn a_token_that_is_not_a_jwt_lives_for_its_ttl_or_five_minutes() {
    for (ttl, seconds) in [(Ttl::Zero, 300), (Ttl::Positive, 1200), (Ttl::Text, 1200)] {
        let (_server, client) = start(|s| (s.token_form, s.ttl) = (TokenForm::Opaque, ttl));
        let first = sign_in(&client).await.unwrap();
        assert_eq!(first.lifetime.as_secs(), 300);
        assert_eq!(claims(&first.token), []);
        let next = client.refresh(&first.token, None, PATIENCE).await.unwrap();
        assert_eq!(next.lifetime.as_secs(), seconds);
    }
}
