use std::time::Duration;

use roomkey_simulator::*;
use serde_json::json;

use crate::{answer, refresh, request, server, sign_in, sign_in_with, token_of, with_token};

fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

#[test]
fn a_replaced_token_dies_at_once_after_a_grace_or_at_its_expiry() {
    for (rule, expected) in [
        (OldToken::Dead, [false, false, false]),
        (OldToken::Grace(minutes(5)), [true, false, false]),
        (OldToken::ValidUntilExpiry, [true, true, false]),
    ] {
        let server = server(|switches| switches.old_token = rule);
        let old = sign_in(&server);
        assert!(server.is_live(&token_of(refresh(&server, &old))));
        let live = [0, 10, 10].map(|later| {
            server.advance(minutes(later));
            server.is_live(&old)
        });
        assert_eq!(live, expected, "{rule:?}");
    }
}

#[test]
fn an_expired_token_cannot_be_refreshed() {
    let server = server(|_| {});
    let token = sign_in(&server);
    server.advance(minutes(20));
    assert_eq!(refresh(&server, &token).0, 401);
    assert_eq!(refresh(&server, "never issued").0, 401);
    assert_eq!(server.counters().stale_tokens, 1);
}

#[test]
fn refreshing_does_not_outlast_the_session_limit() {
    let server = server(|switches| switches.session_limit = Some(minutes(25)));
    let first = sign_in(&server);
    server.advance(minutes(15));
    let second = token_of(refresh(&server, &first));
    server.advance(minutes(10));
    assert_eq!(refresh(&server, &second).0, 401);
}

#[test]
fn a_v2_refresh_answers_as_its_switches_say() {
    let server = server(|switches| switches.ttl = Ttl::Text);
    let full = refresh(&server, &sign_in(&server)).1;
    assert_eq!(
        (&full["ttlSeconds"], &full["user"]["username"]),
        (&json!("1200"), &json!(USER))
    );

    server.switch(|switches| {
        (switches.refresh_reply, switches.ttl) = (RefreshReply::TokenOnly, Ttl::Positive)
    });
    let bare = refresh(&server, &sign_in(&server)).1;
    assert_eq!(bare, json!({"token": bare["token"], "ttlSeconds": 1200}));

    for (rule, status) in [(Unexpected::Ignored, 200), (Unexpected::Rejected, 400)] {
        server.switch(|switches| switches.refresh_body = rule);
        let request = with_token(
            &server,
            "POST",
            "/v2/authentication/token",
            &sign_in(&server),
        );
        assert_eq!(answer(request.body("{}")).0, status);
    }
}

#[test]
fn a_second_sign_in_displaces_coexists_or_evicts_the_oldest() {
    for (rule, multi_session, survivors) in [
        (SecondLogin::Displaces, true, 1),
        (SecondLogin::CoexistsWhenAllowed, false, 1),
        (SecondLogin::CoexistsWhenAllowed, true, 7),
        (SecondLogin::CapOfFive, true, 5),
    ] {
        let server = server(|switches| switches.second_login = rule);
        server.edit_user(USER, |user| user.multi_session = multi_session);
        let tokens = [(); 7].map(|()| sign_in(&server));
        let live: Vec<_> = server
            .tokens()
            .into_iter()
            .filter(|token| server.is_live(token))
            .collect();
        assert_eq!(live, tokens[7 - survivors..], "{rule:?}");
    }
}

#[test]
fn a_password_sign_in_shares_only_when_it_asks_to() {
    let server = server(|_| {});
    server.edit_user(USER, |user| user.multi_session = true);
    let browser = server.browser_sign_in(USER);
    for shares in [true, false] {
        let body = json!({"username": USER, "password": PASSWORD, "multipleLogin": shares});
        token_of(sign_in_with(&server, 2, body));
        assert_eq!(server.is_live(&browser), shares);
    }
}

#[test]
fn a_browser_displaces_its_own_user_and_no_other() {
    let server = server(|_| {});
    server.add_user(User::new("operator"));
    let token = sign_in(&server);
    server.browser_sign_in("operator");
    assert!(server.is_live(&token));
    server.browser_sign_in(USER);
    let (status, body) = refresh(&server, &token);
    assert_eq!(status, 401);
    assert!(
        body["message"]
            .as_str()
            .unwrap()
            .contains("You have been logged out")
    );
}

#[test]
fn validate_tells_a_live_token_from_a_logged_out_one() {
    let server = server(|_| {});
    let token = sign_in(&server);
    let validate = || {
        answer(request(
            &server,
            "GET",
            &format!("/v1/authentication/token?token={token}"),
        ))
    };
    assert_eq!(validate(), (200, json!({"valid": true})));
    assert_eq!(
        answer(with_token(
            &server,
            "POST",
            "/v1/authentication/logout",
            &token
        ))
        .0,
        204
    );
    assert_eq!(validate(), (200, json!({"valid": false})));
}
