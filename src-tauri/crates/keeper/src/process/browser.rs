//! Answers the browser extension's host.

use std::time::Duration;

use roomkey_protocol::internal::{
    Code, CopyWhat, Failure, FromBrowser, Remedy, Sharing, ToBrowser, UnixMs,
};
use roomkey_socket::internal::Responder;

use crate::commands::{Context, copy};

/// How often the host hears the same state again, so that it does not give up on us.
const SIGN_OF_LIFE: Duration = Duration::from_secs(60);

pub async fn serve(context: &Context, message: FromBrowser, mut responder: Responder) {
    let sessions = &context.sessions;
    match message {
        FromBrowser::Pages {
            browser,
            sequence,
            pages,
        } => {
            sessions.change_browsers(|it| it.report(browser, sequence, pages));
            keep_informed(context, browser, sequence, &mut responder).await;
            sessions.change_browsers(|it| it.withdraw(browser, sequence));
        }
        FromBrowser::Copy { origin } => {
            let answer = match copy_token(context, &origin).await {
                Ok(good_until) => ToBrowser::Copied { good_until },
                Err(failure) => ToBrowser::Failed { failure },
            };
            responder.tell_browser(&answer).await;
        }
    }
}

/// Ends when the host goes, or sends a later report.
async fn keep_informed(context: &Context, browser: u64, sequence: u64, responder: &mut Responder) {
    let (sessions, mut told) = (&context.sessions, None);
    let mut changes = sessions.changes();
    let mut beat =
        tokio::time::interval_at(tokio::time::Instant::now() + SIGN_OF_LIFE, SIGN_OF_LIFE);
    while let Some(swaps) = sessions.swaps(browser, sequence) {
        let state = ToBrowser::State {
            sequence,
            sites: sessions.shared_sites(),
            swaps,
        };
        if told.as_ref() != Some(&state) {
            responder.tell_browser(&state).await;
            told = Some(state);
        }
        tokio::select! {
            _ = changes.changed() => {}
            _ = beat.tick() => told = None,
            () = responder.closed() => return,
        }
    }
}

/// The tray app does the copying, so the token is marked as a secret and passes through no popup.
async fn copy_token(context: &Context, origin: &str) -> Result<Option<UnixMs>, Failure> {
    context.follow_config().await;
    let mut sites = context.sessions.shared_sites();
    sites.retain(|site| site.origin == origin);
    sites.sort_by_key(|site| site.sharing != Sharing::WithPage);
    let site = sites.first().ok_or_else(|| {
        Failure::new(
            Code::UnknownProfile,
            "No profile shares this site's session.",
            "Run `roomkey login --browser`.",
        )
        .with(Remedy::RunNamedCommand)
    })?;
    copy::run(
        context,
        Some(&site.profile),
        CopyWhat::Token,
        "Copy token in the browser",
        None,
    )
    .await
    .map(|copied| copied.good_until)
}
