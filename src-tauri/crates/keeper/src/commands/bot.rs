//! "Can I do this with that bot?", which takes calls to the server.

use roomkey_access::internal::BotTask;
use roomkey_protocol::internal::{BotVerdict, Code, Failure};
use roomkey_session::internal::Want;

use super::context::Context;
use super::rights;
use crate::sessions::Waits;

pub async fn judge(
    context: &Context,
    profile: Option<&str>,
    task: &str,
    bot: &str,
    waits: Option<Waits>,
) -> Result<BotVerdict, Failure> {
    let (sessions, profile) = (&context.sessions, context.find(profile)?);
    let borrow = || sessions.obtain(&profile.id, Want::Call, waits.clone());
    // The token is borrowed before the rights are read, since borrowing may sign in, which fetches
    // them.
    let mut lent = borrow().await?;
    lent.client = lent.client.for_errand();
    sessions.reread_rights(&profile.id, &lent).await;
    let rights = rights::of(context, Some(&profile.name))?;
    let mut by_role = roomkey_access::internal::can(&rights.access, task)?;
    rights::warn_of_age(context, &rights, &mut by_role);
    let task = BotTask::of(by_role)?.with_licenses(&rights.access.licenses);

    let mut may_repeat = true;
    loop {
        let sent = lent.handout;
        let found = lent
            .client
            .find_bot(&sent.token, bot, task.needs_runner())
            .await;
        drop(lent.hold);
        let refusal = match found {
            Err(failure) if failure.code == Code::Expired => failure,
            found => return Ok(task.judge(&rights.access.username, bot, &found?)),
        };
        // A page in the browser may have replaced the token under the search.
        sessions.suspect(&profile.id);
        lent = borrow().await?;
        let is_replaced = lent.handout.token != sent.token && lent.handout.url == sent.url;
        if !(is_replaced && std::mem::take(&mut may_repeat)) {
            return Err(refusal);
        }
    }
}
