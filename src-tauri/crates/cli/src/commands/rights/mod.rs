//! `whoami`, `can` and `diff`.

mod bot;
mod json;

use std::process::ExitCode;

use roomkey_access::internal::TypedCall;
use roomkey_protocol::internal::{
    AccessView, Answer, Code, Command, Holdings, Right, State, UnixMs, Verdict, now,
};
use roomkey_protocol::words::{command_line, span};

use super::lookup;
use crate::link::{Link, unexpected};
use crate::problem::{Result, report};
use crate::terminal::{Printout, Text, bad, bold, dim, good, plain};
pub use bot::{can_with_bot, question_about_bot};

pub fn whoami(link: &Link, json: bool) -> Result<()> {
    let profile = link.profile.clone();
    let Answer::Access(view) = link.command("Asking Roomkey", Command::Access { profile })? else {
        return Err(unexpected());
    };
    let AccessView {
        username,
        held,
        confirmed_at,
        last_change,
    } = &*view;
    if json {
        return json::whoami(username, held);
    }
    let mut page = Printout::default();
    let age = ago(*confirmed_at);
    page.line([
        bold(username),
        dim(format!("  as the server confirmed {age}")),
    ]);
    if *held == Holdings::default() {
        page.line(["  No roles, licences or permissions."]);
    }
    list(&mut page, held);
    if let Some(change) = last_change {
        let age = ago(change.at);
        for (verb, holdings) in [("Gained", &change.gained), ("Lost", &change.lost)] {
            if *holdings != Holdings::default() {
                list(page.gap().line([bold(format!("{verb} {age}"))]), holdings);
            }
        }
    }
    page.print()?;
    tell_age(link, link.profile.as_deref())
}

/// How old the list is that an answer came from, and when there will be a newer one.
fn tell_age(link: &Link, profile: Option<&str>) -> Result<()> {
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, profile)?;
    if let Some(at) = view.access_confirmed_at {
        let next = match view.state {
            State::Active => view.rights_told.words(),
            _ => "Roomkey learns of no change until the session runs again.",
        };
        let (name, age) = (&view.profile.name, ago(at));
        let words = format!("Control Room gave the rights of {name} {age}. {next}");
        Printout::default().line([dim(words)]).tell();
    }
    Ok(())
}

pub fn diff(link: &Link, left: &str, right: &str, json: bool) -> Result {
    let Err(failure) = show_difference(link, left, right, json) else {
        return Ok(ExitCode::SUCCESS);
    };
    if failure.code != Code::SignedOut {
        return Err(failure);
    }
    // The advice must name the profile that is signed out, which need not be the default one.
    let snapshot = link.snapshot()?;
    let views = [left, right].map(|name| lookup::find(&snapshot, Some(name)));
    let mut views = views.into_iter().flatten();
    let Some(view) = views.find(|it| it.state == State::SignedOut) else {
        return Err(failure);
    };
    Ok(report(
        &failure,
        Some(&view.profile.name),
        view.profile.method,
    ))
}

fn show_difference(link: &Link, left: &str, right: &str, json: bool) -> Result<()> {
    let command = Command::Diff {
        left: left.into(),
        right: right.into(),
    };
    let Answer::Difference(difference) = link.command("Asking Roomkey", command)? else {
        return Err(unexpected());
    };
    if json {
        return json::diff(left, right, &difference);
    }
    let mut page = Printout::default();
    if difference == Default::default() {
        page.line([format!(
            "{left} and {right} hold the same roles, licences and permissions."
        )])
        .tell();
        page = Printout::default();
    }
    for (name, only) in [
        (left, &difference.only_left),
        (right, &difference.only_right),
    ] {
        if *only != Holdings::default() {
            list(page.gap().line([bold(format!("Only in {name}"))]), only);
        }
    }
    page.print()?;
    [left, right]
        .into_iter()
        .try_for_each(|name| tell_age(link, Some(name)))
}

pub fn can(link: &Link, question: Option<String>, json: bool) -> Result {
    let (profile, is_question) = (link.profile.clone(), question.is_some());
    let call = question.as_deref().and_then(TypedCall::read);
    let Answer::Verdicts(verdicts) =
        link.command("Asking Roomkey", Command::Can { profile, question })?
    else {
        return Err(unexpected());
    };
    let mut page = Printout::default();
    if json {
        json::can(&verdicts)?;
    } else if is_question {
        verdicts
            .iter()
            .for_each(|verdict| answer(&mut page, verdict));
        if let Some(question) = verdicts
            .iter()
            .filter(|it| it.held)
            .find_map(question_about_bot)
        {
            let command = command_line(&question, link.profile.as_deref());
            page.line([dim("  To check these for one bot: "), bold(command)]);
        }
    } else {
        let rows = verdicts.iter().map(|verdict| {
            let held = if verdict.held { good("yes") } else { bad("no") };
            [held, bold(&verdict.task), plain(&verdict.title)]
        });
        page.table("", rows);
    }
    page.print()?;
    if !json && !is_question {
        tell_age(link, link.profile.as_deref())?;
    }
    // Any one of the tasks that a call serves lets it through. With no method, it may be any call.
    let mut held = verdicts.iter().map(|verdict| verdict.held);
    let is_no = match call.and_then(|call| call.method) {
        Some(_) => !held.any(|it| it),
        None => is_question && !held.all(|it| it),
    };
    Ok(ExitCode::from(u8::from(is_no)))
}

fn answer(page: &mut Printout, verdict: &Verdict) {
    let deed = verdict.title.replace(" my ", " your ");
    if verdict.held {
        page.line([good("Yes"), plain(format!(", you can {deed}."))]);
    } else {
        page.line([bad("No"), plain(format!(", you cannot {deed}."))]);
    }
    details(page, verdict);
    bot::request(page, verdict.request.as_deref());
}

/// What is missing, what would do instead, and what Roomkey cannot see.
pub fn details(page: &mut Printout, verdict: &Verdict) {
    let missing = verdict
        .missing
        .iter()
        .map(|right| [bad("missing"), meaning(right, ""), dim(pair(right))]);
    page.table("  ", missing);
    if !verdict.held && !verdict.or_roles.is_empty() {
        page.line([format!(
            "  Any one of these roles would do: {}",
            verdict.or_roles.join(", ")
        )]);
    }
    for caveat in &verdict.caveats {
        page.line([plain("  "), dim(caveat)]);
    }
}

fn list(page: &mut Printout, held: &Holdings) {
    let mut section = |heading: &str, rows: Vec<[Text; 2]>| {
        if !rows.is_empty() {
            page.line([plain("  "), bold(heading)]).table("    ", rows);
        }
    };
    let roles = held.roles.iter().map(|role| [plain(role), plain("")]);
    section("Roles", roles.collect());
    let licenses = held
        .licenses
        .iter()
        .map(|license| match &license.description {
            Some(description) => [plain(description), dim(&license.name)],
            None => [plain(&license.name), plain("")],
        });
    section("Licences", licenses.collect());
    for area in held.permissions.chunk_by(|one, next| one.area == next.area) {
        let rights = area
            .iter()
            .map(|right| [meaning(right, " *"), dim(pair(right))]);
        section(&area[0].area, rights.collect());
    }
    if held.permissions.iter().any(|right| right.inferred) {
        page.line([dim(
            "  * Read from the permission's name, and not confirmed.",
        )]);
    }
}

fn meaning(right: &Right, if_inferred: &str) -> Text {
    match &right.description {
        Some(description) if right.inferred => plain(format!("{description}{if_inferred}")),
        Some(description) => plain(description),
        None => dim("(not in Roomkey's catalogue)"),
    }
}

fn ago(at: UnixMs) -> String {
    match now() - at {
        ..2000 => "just now".to_owned(),
        age => format!("{} ago", span(age)),
    }
}

fn pair(right: &Right) -> String {
    let pair = right.permission.pair();
    match &right.permission.resource_id {
        Some(id) => format!("{pair} on {id}"),
        None => pair,
    }
}
