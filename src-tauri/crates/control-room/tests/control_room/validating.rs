use roomkey_protocol::internal::Code;
use roomkey_simulator::{Endpoint, Fault, USER, Validate};

use crate::rig::*;

#[tokio::test]
async fn validate_decides_whichever_form_it_takes_and_whatever_other_routes_say() {
    for form in [
        Validate::Either,
        Validate::Header,
        Validate::Query,
        Validate::QueryRequired,
    ] {
        for checked_before in [true, false] {
            let (server, client) = start(|_| {});
            server.quirk(|it| (it.validate, it.bare_401, it.open_version) = (form, true, true));
            let token = sign_in(&client).await.unwrap().token;
            if checked_before {
                client.check(&token, PATIENCE).await.unwrap();
                let used_query = server.requests().iter().any(|it| it.target.contains('?'));
                assert_eq!(
                    used_query,
                    matches!(form, Validate::Query | Validate::QueryRequired)
                );
            }
            server.end_sessions(USER);
            for failure in [
                refusal(client.check(&token, PATIENCE).await),
                refusal(client.refresh(&token, None, PATIENCE).await),
                refusal(client.log_out(&token, PATIENCE).await),
            ] {
                assert_eq!(failure.code, Code::Expired, "{form:?}");
            }
        }
    }
}

#[tokio::test]
async fn a_bare_401_ends_a_session_only_if_it_is_about_the_token() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    client.check(&token, PATIENCE).await.unwrap();
    let bare = Fault::json(401, "");
    server.fail_once(Endpoint::Refresh, bare.clone());
    outage(client.refresh(&token, None, PATIENCE).await);
    server.fail_once(Endpoint::Validate, bare.clone());
    refusal(client.check(&token, PATIENCE).await);
    server.fail(Endpoint::Any, bare);
    outage(client.check(&token, PATIENCE).await);
}

#[tokio::test]
async fn an_outage_does_not_put_the_token_in_a_url() {
    for fault in [
        Fault::Status(500),
        Fault::Status(502),
        Fault::json(403, "{}"),
        Fault::Html401,
    ] {
        let (server, client) = start(|_| {});
        let token = sign_in(&client).await.unwrap().token;
        server.fail(Endpoint::Any, fault);
        outage(client.check(&token, PATIENCE).await);
        assert!(server.requests().iter().all(|it| !it.target.contains('?')));
    }
}

#[tokio::test]
async fn a_refresh_with_part_of_the_user_and_no_permissions_reports_no_access() {
    let (server, client) = start(|_| {});
    server.quirk(|quirks| quirks.partial_refresh = true);
    let token = sign_in(&client).await.unwrap().token;
    assert_eq!(
        client.refresh(&token, None, PATIENCE).await.unwrap().access,
        None
    );
}
