//! Waits for the browser to have a session that a profile can share.

use std::collections::HashMap;
use std::time::Duration;

use roomkey_control_room::internal::{Client, Fault};
use roomkey_protocol::internal::{Code, Failure, MissingLink, PageSight, Secret};
use roomkey_protocol::words::span;
use roomkey_session::internal::{PAGE_LIMIT, PageWatch, SignInOrder};
use tokio::sync::oneshot;

use super::context::Context;
use super::extension::missing_link;
use crate::machine::clock;

const LOOK_EVERY: Duration = Duration::from_millis(100);
/// The extension reports a page a little late, and someone else may have been signed in there
/// until just now.
const REPORTS_CATCH_UP: Duration = Duration::from_millis(700);
const PATIENCE: Duration = Duration::from_secs(30);

/// Returns a token that the server has just accepted. Pages of the origin are reported for as long
/// as `wanted` lives, which must be until the profile shares by itself.
pub async fn token(
    context: &Context,
    order: &SignInOrder,
    wanted: &mut oneshot::Receiver<()>,
) -> Result<Secret, Failure> {
    tokio::select! {
        token = watch_pages(context, order) => token,
        _ = wanted => Err(no_longer_waiting()),
    }
}

pub fn no_longer_waiting() -> Failure {
    Failure::new(
        Code::SignedOut,
        "Roomkey no longer waits for you to sign in. Nothing was changed.",
        "Sign in when you are ready.",
    )
}

async fn watch_pages(context: &Context, order: &SignInOrder) -> Result<Secret, Failure> {
    let (url, client) = (
        &order.profile.url,
        Client::new(&context.sessions.route_for(order)),
    );
    client.retry_proxy_password();
    client.probe(PATIENCE).await.map_err(|it| it.failure)?;

    tokio::time::sleep(REPORTS_CATCH_UP).await;
    let new_watch = || PageWatch::new(clock::now(), url.clone());
    let (whole, mut watches) = (new_watch(), HashMap::new());
    while whole.check_time(clock::now()).is_ok() {
        for page in context.sessions.read_browsers(|it| it.pages()) {
            let watch = watches.entry(page.id).or_insert_with(new_watch);
            let sight = PageSight::new(page.origin, page.token);
            let Some(token) = watch.candidate(clock::now(), sight) else {
                continue;
            };
            match client.check(&token, PATIENCE).await {
                Ok(_) => return Ok(token),
                Err(Fault::Refused(_)) => watch.turn_down(clock::now(), token, None),
                Err(Fault::Outage(outage)) => return Err(outage.failure),
            }
        }
        tokio::time::sleep(LOOK_EVERY).await;
    }
    let (seen, next) = match watches.is_empty() {
        true => missing_link(context, url),
        false => MissingLink::SignIn,
    }
    .words();
    let cause = format!("In {}, {seen}. Nothing was changed.", span(PAGE_LIMIT));
    Err(Failure::new(Code::SecretNeeded, cause, next))
}
