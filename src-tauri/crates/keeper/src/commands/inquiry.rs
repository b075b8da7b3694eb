//! The window's questions about one bot or one route.

use roomkey_access::BotTask;
use roomkey_protocol::{BotVerdict, Code, Failure, Inquiry, InquiryAnswer};
use roomkey_session::Want;

use super::context::Context;
use super::rights;

pub async fn run(context: &Context, inquiry: Inquiry) -> Result<InquiryAnswer, Failure> {
    match inquiry {
        Inquiry::Bot { profile, task, bot } => {
            let verdict = about_bot(context, &profile, &task, &bot).await?;
            Ok(InquiryAnswer::Bot(verdict.into()))
        }
        Inquiry::Route { method, path } => Ok(InquiryAnswer::Route(
            roomkey_access::describe_route(&method, &path),
        )),
        _ => Err(Failure::new(
            Code::Internal,
            "Roomkey does not know that question.",
            "Start it again.",
        )),
    }
}

async fn about_bot(
    context: &Context,
    profile: &str,
    task: &str,
    bot: &str,
) -> Result<BotVerdict, Failure> {
    let id = context.find(Some(profile))?.id;
    let rights = rights::of(context, Some(profile))?;
    let mut by_role = roomkey_access::can(&rights.access, task)?;
    rights::warn_of_age(&rights, &mut by_role);
    let task = BotTask::new(by_role)?;

    let lent = context.sessions.obtain(&id, Want::Call, None).await?;
    let found = lent
        .client
        .find_bot(&lent.handout.token, bot, task.needs_runner())
        .await;
    if found.as_ref().is_err_and(|it| it.code == Code::Expired) {
        context.sessions.suspect(&id);
    }
    Ok(task.judge(&rights.access.username, bot, &found?))
}
