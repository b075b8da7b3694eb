//! `api`: one call, made from this process so that no body passes through the keeper.

mod body;

use std::path::Path;
use std::process::ExitCode;

use reqwest::Response;
use roomkey_control_room::Client;
use roomkey_protocol::words::command_line;
use roomkey_protocol::{
    Answer, Borrower, Code, Command, Failure, Handout, Method, Reply, Request, Route, State,
};
use roomkey_socket::Connection;

use super::{lookup, rights};
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Spinner, bold, dim, failed};

pub fn run(link: &Link, method: Option<String>, path: &str, input: Option<&Path>) -> Result {
    // Read first, so that a slow pipe does not hold a refresh up.
    let input = input.map(body::read).transpose()?;
    let usual = if input.is_some() { "POST" } else { "GET" };
    let method = method.as_deref().unwrap_or(usual).to_uppercase();

    let (mut handout, route, mut connection) = borrow_token(link, link.profile.clone())?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let runtime = runtime.map_err(|error| {
        Failure::new(
            Code::Internal,
            format!("The call could not be set up: {error}."),
            "Try again.",
        )
    })?;
    let client = Client::new(&route);
    let outcome = runtime.block_on(async {
        let spinner = Spinner::start("Calling Control Room");
        let mut response = (client.call(&method, path, &handout.token, input.clone())).await?;
        if response.status() == 401 && !is_page(&response) && is_shared(link, &handout)? {
            drop(connection);
            let refused = handout.clone();
            (handout, connection) = token_after(link, &refused)?;
            if handout.token != refused.token {
                response = client.call(&method, path, &handout.token, input).await?;
            }
        }
        // The server has looked at the token, so a refresh need wait no longer.
        drop((spinner, connection));
        let (status, is_page) = (response.status(), is_page(&response));
        body::print(response).await.map(|()| (status, is_page))
    });
    let report = || {
        let profile = Some(handout.profile.clone());
        link.command("Asking Roomkey", Command::Check { profile })
    };
    // The keeper counts a proxy's refusals, so that a script's loop cannot lock a Windows account.
    if outcome
        .as_ref()
        .is_err_and(|failure| failure.code == Code::Proxy)
    {
        report()?;
    }
    let (status, is_page) = outcome?;

    let cause = format!("The server answered {status}.");
    let (code, next) = match status.as_u16() {
        200..=299 => return Ok(ExitCode::SUCCESS),
        401 | 403 if is_page => (
            Code::NotControlRoom,
            "That is a web page, not Control Room's API. A VPN or gateway may want you to sign in.",
        ),
        // Some routes say 401 for a missing right, which is no reason to sign in again.
        401 => {
            report()?;
            require_still_good(link, &handout)?;
            return explain(link, handout.profile, method, path, &cause);
        }
        403 => return explain(link, handout.profile, method, path, &cause),
        300..=399 => (
            Code::Redirect,
            "Redirects are never followed, since they would carry your token.",
        ),
        429 => (Code::RateLimited, "Wait a little, and call again."),
        502..=504 => (Code::ServerError, "Control Room may be down or restarting."),
        _ => (Code::Internal, "Check the method, the path and the body."),
    };
    Err(Failure::new(code, cause, next))
}

fn is_page(response: &Response) -> bool {
    let kind = response.headers().get("content-type");
    kind.is_some_and(|kind| kind.as_bytes().starts_with(b"text/html"))
}

/// Only then can a page have replaced the token under the call, which is sent once more if so.
fn is_shared(link: &Link, used: &Handout) -> Result<bool> {
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, Some(&used.profile))?;
    Ok(view.profile.method == Method::Browser)
}

/// The token once the keeper has looked into a refusal, if it is still for the same server.
fn token_after(link: &Link, refused: &Handout) -> Result<(Handout, Connection)> {
    let profile = Some(refused.profile.clone());
    link.command(
        "Asking Roomkey",
        Command::Check {
            profile: profile.clone(),
        },
    )?;
    let (current, _, connection) = borrow_token(link, profile)?;
    let same_server = Some(current).filter(|it| it.url == refused.url);
    Ok((same_server.unwrap_or_else(|| refused.clone()), connection))
}

/// A refresh waits until the connection is dropped, as it does for a gateway call.
fn borrow_token(link: &Link, profile: Option<String>) -> Result<(Handout, Route, Connection)> {
    let (request, borrower) = (Request::Call { profile }, Borrower::new("roomkey api"));
    match link.ask_as("Waiting for a token", &request, Some(&borrower))? {
        (Reply::Call { handout, route }, connection) => Ok((handout, route, connection)),
        _ => Err(unexpected()),
    }
}

/// The keeper checks a token that was reported as refused before it lends it again.
fn require_still_good(link: &Link, used: &Handout) -> Result<()> {
    let (current, ..) = borrow_token(link, Some(used.profile.clone()))?;
    if current.token != used.token {
        return Err(Failure::new(
            Code::Dropped,
            "The server answered 401, to a token that has been replaced since the call began.",
            "The session is fine. Run the same `roomkey api` command again.",
        ));
    }
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, Some(&used.profile))?;
    match &view.problem {
        Some(outage) if view.state == State::Retrying => Err(outage.clone()),
        _ => Ok(()),
    }
}

/// A 403 says nothing about the session, so the keeper is only asked what the call needs.
fn explain(link: &Link, profile: String, method: String, path: &str, cause: &str) -> Result {
    let (profile, path) = (Some(profile), path.to_owned());
    let verdicts = match link.command(
        "Asking Roomkey",
        Command::Explain {
            profile,
            method,
            path,
        },
    ) {
        Ok(Answer::Verdicts(verdicts)) => verdicts,
        _ => Vec::new(),
    };
    let mut page = failed(cause);
    if verdicts.is_empty() {
        page.line(["  Your account lacks a right for this call, and Roomkey does not know which."]);
    }
    for verdict in &verdicts {
        let finding = if verdict.held {
            "and you hold its permissions, so something else is in the way"
        } else {
            "for which you lack a right"
        };
        page.line([format!(
            "  This call is probably to {}, {finding}.",
            verdict.title
        )]);
        rights::details(&mut page, verdict);
    }
    let next = match verdicts.iter().find(|verdict| !verdict.held) {
        Some(verdict) => format!("can {}", verdict.task),
        None => "whoami".to_owned(),
    };
    page.line([
        dim("  Try: "),
        bold(command_line(&next, link.profile.as_deref())),
    ])
    .tell();
    Ok(ExitCode::FAILURE)
}
