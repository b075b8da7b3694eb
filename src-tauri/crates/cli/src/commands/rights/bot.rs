//! `can TASK --bot`.

use std::process::ExitCode;

use roomkey_access::BotTask;
use roomkey_control_room::Client;
use roomkey_protocol::{Answer, BotSearch, BotVerdict, Code, Command, StepAnswer, Verdict};

use super::json;
use crate::commands::caller::{Caller, block_on};
use crate::link::{Link, unexpected};
use crate::problem::{Result, usage};
use crate::terminal::{Page, Spinner, bad, bold, dim, good, plain, warn};

const MOST_LISTED: usize = 20;

pub fn can_with_bot(link: &Link, task: String, asked: &str, json: bool) -> Result {
    let mut caller = Caller::new(link)?;
    let ask = |command| link.command("Asking Roomkey", command);
    let by_role = ask(Command::Can {
        profile: caller.profile(),
        question: Some(task),
    })?;
    let access = ask(Command::Access {
        profile: caller.profile(),
    })?;
    let (Answer::Verdicts(mut by_role), Answer::Access(access)) = (by_role, access) else {
        return Err(unexpected());
    };
    let task = BotTask::new(by_role.pop().ok_or_else(unexpected)?)?;
    let found = block_on(search(&mut caller, asked, task.needs_runner()))?;
    let verdict = task.judge(&access.username, asked, &found);

    if json {
        json::can_with_bot(&verdict)?;
    } else {
        page_of(&verdict).print()?;
    }
    if verdict.steps.is_empty() {
        return Err(usage(
            "More than one bot may be meant.",
            "Give --bot the path or the id of one.",
        ));
    }
    Ok(ExitCode::from(u8::from(verdict.answer == StepAnswer::No)))
}

/// The command that checks what a task's caveats leave open, if there is one.
pub fn question_about_bot(verdict: &Verdict) -> Option<String> {
    BotTask::new(verdict.clone()).ok()?;
    Some(format!("can {} --bot NAME", verdict.task))
}

pub(super) fn request(page: &mut Page, request: Option<&str>) {
    if let Some(request) = request {
        page.gap().line([bold("To send to your administrator")]);
        for line in request.lines() {
            page.line(["  ", line]);
        }
    }
}

async fn search(caller: &mut Caller<'_>, asked: &str, with_runners: bool) -> Result<BotSearch> {
    let find = async |client: &Client, token: &_| {
        let _spinner = Spinner::start("Looking for the bot");
        client.find_bot(token, asked, with_runners).await
    };
    match caller.with_token(find).await {
        Err(failure) if failure.code == Code::Expired && caller.was_replaced()? => {
            caller.with_token(find).await
        }
        outcome => outcome,
    }
}

fn page_of(verdict: &BotVerdict) -> Page {
    let mut page = Page::default();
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
