//! Lends a token or a job's key to a command, for as long as it keeps its connection.
//!
//! Each of these returns None once it has sent the reply itself.

use std::pin::pin;
use std::time::Duration;

use roomkey_access::internal::kind_of;
use roomkey_control_room::internal::target_on;
use roomkey_gateway::internal::{Ending, Usage};
use roomkey_protocol::internal::{CallKind, Caller, Code, Failure, Intent, Reply, Wait, now};
use roomkey_session::internal::Want;
use roomkey_socket::internal::Responder;
use tokio::sync::mpsc;

use crate::commands::Context;
use crate::commands::keys::Job;
use crate::machine::stopping;
use crate::sessions::Waits;

/// How often a caller hears that the keeper is still at work, so that it does not give up on it.
const SIGN_OF_LIFE: Duration = Duration::from_secs(60);

type Sent = Result<Option<Reply>, Failure>;

/// Tells the caller why it waits. With `withdrawable`, the work is dropped if the caller leaves.
pub async fn attend<T, F: Future<Output = Result<T, Failure>>>(
    responder: &mut Responder,
    withdrawable: bool,
    work: impl FnOnce(Waits) -> F,
) -> Result<T, Failure> {
    let (waits, mut announced) = mpsc::unbounded_channel();
    let mut work = pin!(work(waits));
    loop {
        let wait = tokio::select! {
            biased;
            result = &mut work => return result,
            Some(wait) = announced.recv() => wait,
            () = responder.closed() => {
                announced.close();
                return if withdrawable { Err(stopping()) } else { work.await };
            }
            () = tokio::time::sleep(SIGN_OF_LIFE) => Wait::new(now(), None, false),
        };
        responder.send(&Reply::Waiting(wait)).await;
    }
}

fn named(mut caller: Caller) -> Caller {
    if caller.who.is_empty() {
        caller.who = "an earlier release's roomkey".into();
    }
    caller
}

pub async fn token(
    context: &Context,
    name: Option<&str>,
    want: Want,
    program: Option<String>,
    caller: Caller,
    responder: &mut Responder,
) -> Sent {
    context.follow_config().await;
    let (sessions, id, caller) = (&context.sessions, context.find(name)?.id, named(caller));
    sessions.permit_token(&id, &caller)?;
    let note = |failure: Option<&Failure>| sessions.note_token(&id, &caller.who, failure);
    let Some(program) = program else {
        let obtain = |waits| sessions.obtain(&id, want, Some(waits));
        let lent = attend(responder, true, obtain).await;
        note(lent.as_ref().err());
        return Ok(Some(Reply::Token(lent?.handout)));
    };
    let obtain = |waits| sessions.obtain_for_program(&id, want, program, waits);
    let lent = attend(responder, true, obtain).await;
    note(lent.as_ref().err());
    let (lent, ticket) = lent?;
    drop(lent.hold);
    // The promise is over once the token has expired, so a program that runs for days is not
    // watched beyond that.
    let life = (lent.handout.expires_at - now()).try_into().unwrap_or(0);
    let reply = Reply::Token(lent.handout);
    let limit = SIGN_OF_LIFE + Duration::from_millis(life);
    if tokio::time::timeout(limit, responder.lend(&reply))
        .await
        .is_ok()
    {
        sessions.program_ended(&id, ticket);
    }
    Ok(None)
}

/// A caller that keeps its connection open (`stays`) holds up a refresh until it disconnects. Any
/// other caller gets a promise instead.
pub async fn call(
    context: &Context,
    name: Option<&str>,
    stays: bool,
    caller: Caller,
    intent: Option<Intent>,
    responder: &mut Responder,
) -> Sent {
    context.follow_config().await;
    let (sessions, profile, caller) = (&context.sessions, context.find(name)?, named(caller));
    let target = intent.as_ref().map(|it| target_on(&profile.url, &it.path));
    let (id, target) = (&profile.id, target.transpose()?.unwrap_or_default());
    let usage = intent.as_ref().map(|intent| Usage {
        at: now(),
        who: &caller.who,
        read_only: caller.read_only,
        kind: kind_of(
            &intent.method,
            &target,
            intent.header_names.iter().map(String::as_str),
        ),
        method: &intent.method,
        path: target.split('?').next().unwrap_or_default(),
    });
    // Judged first, since waiting for a token may sign in.
    match usage {
        Some(usage) => sessions.permit_call(id, usage)?,
        None => sessions.permit_token(id, &caller)?,
    }
    let want = if stays { Want::Call } else { Want::Token };
    let lent = attend(responder, true, |waits| {
        sessions.obtain(id, want, Some(waits))
    })
    .await?;
    let settled = match intent.as_ref().is_some_and(|it| it.has_route) {
        true => lent.route.clone(),
        false => lent.client.settled_route().await?,
    };
    let reply = Reply::Call {
        handout: lent.handout,
        // A command that does not stay is of release 0.1.0, which cannot read a settled route.
        route: if stays { settled } else { lent.route },
        changes_production: profile.production
            && usage.is_some_and(|it| it.kind == CallKind::Change),
    };
    let only_looks = intent.as_ref().is_some_and(|it| it.only_looks);
    match usage.filter(|_| !only_looks) {
        Some(usage) => {
            let admission = sessions.admit_call(id, usage).await?;
            let status = responder.lend_for_call(&reply).await;
            let ending = status.map_or(Ending::Unanswered, Ending::Answered);
            sessions.note_end(id, usage, admission, ending);
        }
        None => {
            if !only_looks {
                sessions.note_token(id, &caller.who, None);
            }
            responder.send(&reply).await;
            if stays {
                responder.closed().await;
            }
        }
    }
    drop(lent.hold);
    Ok(None)
}

/// A job is told at its start that there is no session, rather than at its first call.
pub async fn job(
    context: &Context,
    name: Option<&str>,
    caller: Caller,
    responder: &mut Responder,
) -> Sent {
    context.follow_config().await;
    let (sessions, profile) = (&context.sessions, context.find(name)?);
    let obtain = |waits| sessions.obtain(&profile.id, Want::Call, Some(waits));
    match attend(responder, true, obtain).await {
        Err(failure) if !Code::is_outage(failure.code) => return Err(failure),
        lent => drop(lent),
    }
    let job = Job::begin(context, Some(&profile.name), caller).await?;
    let reply = Reply::Job {
        profile: job.profile.clone(),
        url: job.url.clone(),
        key: job.key.clone(),
    };
    responder.lend_to_process(&reply).await;
    Ok(None)
}
