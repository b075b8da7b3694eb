//! What a status other than 2xx means, and what to do about it.

use std::process::ExitCode;

use reqwest::Response;
use roomkey_control_room::internal::Call;
use roomkey_protocol::internal::{Answer, Code, Command, Failure, Remedy};
use roomkey_protocol::words::command_line;

use super::layout::for_reading;
use super::output::Output;
use super::reply;
use crate::commands::caller::ApiClient;
use crate::commands::{relay, rights};
use crate::problem::Result;
use crate::terminal::{Printout, bold, dim, failed};

const MOST_TOLD: usize = 2000;

/// The server's own words go to stdout, unless the caller expects something else there.
pub async fn report(
    caller: ApiClient<'_>,
    call: &Call,
    response: Response,
    output: Output,
) -> Result {
    if !output.is_plain() {
        return report_on_stderr(caller, call, response).await;
    }
    let (status, is_page) = (response.status(), reply::is_page(&response));
    // A server that refuses an upload may hang up before it has finished its words.
    if let Err(failure) = reply::deliver(response, call, output).await
        && failure.code != Code::Dropped
    {
        return Err(failure);
    }
    conclude(caller, call, status, is_page)
}

pub async fn report_on_stderr(
    caller: ApiClient<'_>,
    call: &Call,
    mut response: Response,
) -> Result {
    let (status, is_page) = (response.status(), reply::is_page(&response));
    let body = reply::read(&mut response, call, MOST_TOLD)
        .await
        .unwrap_or_default();
    if !is_page && body.len() <= MOST_TOLD {
        let words = String::from_utf8_lossy(&body).replace(caller.token().expose(), "(your token)");
        let mut page = Printout::default();
        for line in for_reading(&words).lines() {
            page.line([dim(line)]);
        }
        page.tell();
    }
    conclude(caller, call, status, is_page)
}

fn conclude(mut caller: ApiClient, call: &Call, status: http::StatusCode, is_page: bool) -> Result {
    relay::note_status(status.as_u16());
    let cause = format!("The server answered {status}.");
    let (code, next) = match status.as_u16() {
        401 | 403 if is_page => (
            Code::NotControlRoom,
            "That is a web page, not Control Room's API. A VPN or gateway may want you to sign in.",
        ),
        401 if caller.was_replaced()? => {
            return Err(Failure::new(
                Code::Dropped,
                "The server answered 401, to a token that has been replaced since the call began.",
                "The session is fine. Run the same `roomkey api` command again.",
            )
            .with(Remedy::RunNamedCommand));
        }
        // Some routes say 401 for a missing right, which is no reason to sign in again.
        401 => {
            return caller
                .outage()?
                .map_or_else(|| explain(&caller, call, &cause), Err);
        }
        403 => return explain(&caller, call, &cause),
        300..=399 => (
            Code::Redirect,
            "Redirects are never followed, since they would carry your token.",
        ),
        402 => (Code::Internal, "Control Room's licence may have expired."),
        404 if call.method() == "DELETE" && call.path().contains("repository/folders/") => (
            Code::Internal,
            "The folder is missing, or you have no rights on it: both are answered so.",
        ),
        413 => (
            Code::Internal,
            "The body is larger than the server, or a proxy before it, takes.",
        ),
        429 => (Code::RateLimited, "Wait a little, and call again."),
        502 | 504 if !call.only_reads() => (Code::ServerError, Call::MAY_HAVE_ACTED),
        502..=504 => (Code::ServerError, "Control Room may be down or restarting."),
        _ => (Code::Internal, "Check the method, the path and the body."),
    };
    Err(Failure::new(code, cause, next))
}

/// A 403 says nothing about the session, so the keeper is only asked what the call needs.
fn explain(caller: &ApiClient, call: &Call, cause: &str) -> Result {
    let question = Command::Explain {
        profile: caller.profile(),
        method: call.method().to_string(),
        path: call.path().into(),
    };
    let verdicts = match caller.link.command("Asking Roomkey", question) {
        Ok(Answer::Verdicts(verdicts)) => verdicts,
        _ => Vec::new(),
    };
    let mut page = failed(cause);
    if verdicts.is_empty() {
        let known = roomkey_access::internal::describe_route(call.method().as_str(), call.path());
        let unknown = "Your account lacks a right for this call, and Roomkey does not know which.";
        page.line(["  ", known.as_deref().unwrap_or(unknown)]);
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
        None => verdicts
            .iter()
            .find_map(rights::question_about_bot)
            .unwrap_or("whoami".into()),
    };
    page.line([
        dim("  Try: "),
        bold(command_line(&next, caller.link.profile.as_deref())),
    ])
    .tell();
    Ok(ExitCode::FAILURE)
}
