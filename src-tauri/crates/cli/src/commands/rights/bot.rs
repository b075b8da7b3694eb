//! `can TASK --bot`.

use std::process::ExitCode;

use roomkey_access::internal::BotTask;
use roomkey_protocol::internal::{Answer, BotVerdict, Command, StepAnswer, Verdict};

use super::json;
use crate::link::{Link, unexpected};
use crate::problem::{Result, usage};
use crate::terminal::{Printout, bad, bold, dim, good, plain, warn};

const MOST_LISTED: usize = 20;

pub fn can_with_bot(link: &Link, task: String, bot: &str, json: bool) -> Result {
    let (profile, bot) = (link.profile.clone(), bot.to_owned());
    let question = Command::CanWithBot { profile, task, bot };
    let Answer::Bot(verdict) = link.command("Looking for the bot", question)? else {
        return Err(unexpected());
    };

    if json {
        json::can_with_bot(&verdict)?;
    } else {
        page_of(&verdict).print()?;
    }
    if verdict.steps.is_empty() {
        let cause = match verdict.matches.len() {
            1 => "It is not certain that this bot is meant.",
            _ => "More than one bot may be meant.",
        };
        return Err(usage(
            cause,
            "Give --bot the whole name, the path or the id of one.",
        ));
    }
    Ok(ExitCode::from(u8::from(verdict.answer == StepAnswer::No)))
}

/// The command that checks what a task's caveats leave open, if there is one.
pub fn question_about_bot(verdict: &Verdict) -> Option<String> {
    BotTask::of(verdict.clone()).ok()?;
    Some(format!("can {} --bot NAME", verdict.task))
}

pub(super) fn request(page: &mut Printout, request: Option<&str>) {
    if let Some(request) = request {
        page.gap().line([bold("To send to your administrator")]);
        for line in request.lines() {
            page.line(["  ", line]);
        }
    }
}

fn page_of(verdict: &BotVerdict) -> Printout {
    let mut page = Printout::default();
    let what = match &verdict.bot {
        Some(bot) => format!("{} {} (id {})", verdict.task, bot.path, bot.id),
        None => format!("{} a bot that you cannot see", verdict.task),
    };
    match verdict.answer {
        _ if verdict.steps.is_empty() => &mut page,
        StepAnswer::Yes => page.line([good("Yes"), plain(format!(", you can {what}."))]),
        StepAnswer::No => page.line([bad("No"), plain(format!(", you cannot {what}."))]),
        _ => page.line([
            warn("Perhaps"),
            plain(format!(": no step says that you cannot {what}.")),
        ]),
    };
    let steps = verdict.steps.iter().map(|step| {
        let answer = match step.answer {
            StepAnswer::Yes => good("yes"),
            StepAnswer::No => bad("no"),
            _ => warn("unknown"),
        };
        [answer, bold(&step.title), plain(&step.detail)]
    });
    page.table("  ", steps);
    if !verdict.matches.is_empty() {
        let bots = verdict.matches.iter().take(MOST_LISTED).map(|bot| {
            let workspace = if bot.private { "private" } else { "" };
            [dim(&bot.id), plain(&bot.path), dim(workspace)]
        });
        page.gap()
            .line([bold("Bots that may be meant")])
            .table("  ", bots);
        if let Some(more @ 1..) = verdict.matches.len().checked_sub(MOST_LISTED) {
            page.line([dim(format!("  and {more} more"))]);
        }
    }
    request(&mut page, verdict.request.as_deref());
    page
}
