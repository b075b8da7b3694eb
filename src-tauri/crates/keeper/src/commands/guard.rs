//! Lifts, closes and switches a profile's guard. Only a person can let changes through.

use std::time::Duration;

use roomkey_protocol::internal::{Code, Failure, Managed, Opening, Profile, Remedy, Wait, now};
use roomkey_protocol::words::{command_line, shell_word};

use super::Source;
use super::context::Context;
use crate::machine::record::{Event, Remark};
use crate::sessions::{Shown, Waits};

const LONGEST_LIFT_MS: i64 = 8 * 3600 * 1000;
const TIME_TO_ANSWER: Duration = Duration::from_secs(120);

pub async fn open(
    context: &Context,
    name: Option<&str>,
    opening: Opening,
    who: &str,
    agreed_on_terminal: bool,
    source: &Source,
) -> Result<(), Failure> {
    let profile = context.find(name)?;
    match opening {
        Opening::For { millis } if !(1000..=LONGEST_LIFT_MS).contains(&millis) => {
            return Err(Failure::new(
                Code::BadInput,
                "Changes can be allowed for 1 second to 8 hours.",
                "Give a time such as 15m.",
            ));
        }
        _ if !profile.guard => return Ok(()),
        Opening::GuardOff => context.policy_leaves_free(Managed::Guard, &profile.url)?,
        Opening::For { .. } => {}
    }
    if let Source::Socket(waits) = source {
        match &context.machine.desktop {
            Some(_) => ask_in_window(context, &profile, opening, who, waits).await?,
            None if agreed_on_terminal => {}
            None => return Err(no_window(&profile, opening)),
        }
    }
    match opening {
        Opening::For { millis } => {
            log(context, &profile, who, Remark::LiftedUntil(now() + millis)).await?;
            context.sessions.lift_guard(&profile.id, millis);
            Ok(())
        }
        Opening::GuardOff => switch(context, &profile, who, false).await,
    }
}

pub async fn close(
    context: &Context,
    name: Option<&str>,
    turn_on: bool,
    who: &str,
) -> Result<(), Failure> {
    let profile = context.find(name)?;
    if turn_on && !profile.guard {
        return switch(context, &profile, who, true).await;
    }
    let lifted = |shown: &Shown| shown.summary().changes_allowed_until;
    if context
        .sessions
        .read(&profile.id, lifted)
        .flatten()
        .is_some()
    {
        context.sessions.lift_guard(&profile.id, 0);
        // The guard is closed whether or not that can be written down.
        let _ = log(context, &profile, who, Remark::Closed).await;
    }
    Ok(())
}

async fn switch(context: &Context, profile: &Profile, who: &str, on: bool) -> Result<(), Failure> {
    context.follow_config().await;
    (context.profiles.lock()).edit(&profile.id, |it| it.guard = on)?;
    if context.find(Some(&profile.name))?.guard != on {
        return Err(Failure::new(
            Code::Config,
            "The guard stays on, since config.toml has a misspelt key for it.",
            "`roomkey status` names the line. Correct it, and try again.",
        ));
    }
    let _ = log(context, profile, who, Remark::of_switch(on)).await;
    Ok(())
}

async fn log(
    context: &Context,
    profile: &Profile,
    who: &str,
    remark: Remark,
) -> Result<(), Failure> {
    let event = Event::of_guard(&profile.id, who, remark);
    let written = context.machine.record.write(event, profile.name.clone());
    written.await.map(drop)
}

async fn ask_in_window(
    context: &Context,
    profile: &Profile,
    opening: Opening,
    who: &str,
    waits: &Waits,
) -> Result<(), Failure> {
    let asked = context
        .guard_question
        .pose(&context.machine, &profile.name, who, opening);
    let mut question = asked.ok_or_else(|| {
        let cause = "Roomkey's window is asking the user about the guard already.";
        refusal(cause, "Wait for that answer.")
    })?;
    let cause = "Roomkey's window asks the user to agree.".to_owned();
    let until = now() + TIME_TO_ANSWER.as_millis() as i64;
    let _ = waits.send(Wait::new(until, Some(cause), false));
    let answer = tokio::select! {
        agreed = question.answer() => Some(agreed),
        () = waits.closed() => None,
        () = tokio::time::sleep(TIME_TO_ANSWER) => None,
    };
    let cause = match answer {
        Some(true) => return Ok(()),
        Some(false) => "The user said no, so the guard stays as it is.",
        None => "Nobody answered in Roomkey's window, so the guard stays as it is.",
    };
    context.sessions.note_not_agreed(&profile.id, who);
    Err(refusal(cause, "Ask the user."))
}

fn refusal(cause: &str, next: &str) -> Failure {
    Failure::new(Code::Guarded, cause, next).with(Remedy::RunNamedCommand)
}

fn no_window(profile: &Profile, opening: Opening) -> Failure {
    let command = match opening {
        Opening::For { .. } => command_line("allow-changes", Some(&profile.name)),
        Opening::GuardOff => {
            let name = shell_word(&profile.name);
            command_line(&format!("profile set {name} --guard off"), None)
        }
    };
    Failure::new(
        Code::Guarded,
        "Only a person can let changes through the guard, and there is no window or terminal to ask on.",
        format!("Ask the user to run `{command}` in a terminal, or to start the tray app."),
    )
    .with(Remedy::AskOnTerminal)
}
