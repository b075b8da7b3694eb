//! Answers requests from the private socket.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use roomkey_protocol::internal::{Answer, Code, Failure, Reply, Request, Wait, now};
use roomkey_session::internal::{Millis, Want};
use roomkey_socket::internal::Responder;
use tokio::sync::{mpsc, watch};

use crate::commands::{self, Context};
use crate::machine::stopping;
use crate::sessions::Waits;

/// How often a caller hears that the keeper is still at work, so that it does not give up on it.
const SIGN_OF_LIFE: Duration = Duration::from_secs(60);

/// A caller who asked the keeper to stop, and hears back once it has.
pub struct StopRequest {
    pub responder: Responder,
    pub takes_over: bool,
}

#[derive(Clone)]
pub struct Server {
    pub context: Arc<Context>,
    pub stopping: watch::Sender<bool>,
    pub stop_requests: mpsc::UnboundedSender<StopRequest>,
}

impl Server {
    pub async fn serve(self, request: Request, mut responder: Responder) {
        let (context, is_stopping) = (&*self.context, *self.stopping.borrow());
        let done = Reply::Answer(Answer::Done);
        let reply = match request {
            // The tray app gives way to nobody.
            Request::HandOver if context.machine.desktop.is_some() && !is_stopping => {
                Ok(Some(done))
            }
            Request::HandOver | Request::Quit => {
                let takes_over = matches!(request, Request::HandOver);
                let _ = self.stop_requests.send(StopRequest {
                    responder,
                    takes_over,
                });
                self.stopping.send_replace(true);
                return;
            }
            _ if is_stopping => Err(stopping()),
            Request::Command(command) => {
                let run = |waits| commands::run(context, command, Some(waits));
                let outcome = attend(&mut responder, false, run).await;
                outcome.map(|it| Some(Reply::Answer(it)))
            }
            Request::Token {
                profile,
                min_valid_ms,
                program,
            } => {
                let at_least =
                    |millis| Want::AtLeast(Millis::try_from(millis).unwrap_or(Millis::MAX));
                let want = min_valid_ms.map_or(Want::Token, at_least);
                token(context, profile.as_deref(), want, program, &mut responder).await
            }
            Request::Call { profile, stays } => {
                call(context, profile.as_deref(), stays, &mut responder).await
            }
            Request::Gateway { profile } => gateway(context, profile.as_deref()).await.map(Some),
            Request::OpenWindow => open_window(context).map(|()| Some(done)),
        };
        if let Some(reply) = reply.unwrap_or_else(|failure| Some(Reply::Failed(failure))) {
            responder.send(&reply).await;
        }
    }
}

/// Tells the caller why it waits. With `withdrawable`, the work is dropped if the caller leaves.
async fn attend<T, F: Future<Output = Result<T, Failure>>>(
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

/// None if the reply has been sent.
async fn token(
    context: &Context,
    name: Option<&str>,
    want: Want,
    program: Option<String>,
    responder: &mut Responder,
) -> Result<Option<Reply>, Failure> {
    context.follow_config().await;
    let (sessions, id) = (&context.sessions, context.find(name)?.id);
    let Some(program) = program else {
        let lent = attend(responder, true, |waits| {
            sessions.obtain(&id, want, Some(waits))
        })
        .await?;
        return Ok(Some(Reply::Token(lent.handout)));
    };
    let obtain = |waits| sessions.obtain_for_program(&id, want, program, waits);
    let (lent, ticket) = attend(responder, true, obtain).await?;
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
async fn call(
    context: &Context,
    name: Option<&str>,
    stays: bool,
    responder: &mut Responder,
) -> Result<Option<Reply>, Failure> {
    context.follow_config().await;
    let id = context.find(name)?.id;
    let want = if stays { Want::Call } else { Want::Token };
    let obtain = |waits| context.sessions.obtain(&id, want, Some(waits));
    let lent = attend(responder, true, obtain).await?;
    let settled = lent.client.settled_route().await?;
    // A command that does not stay is of release 0.1.0, which cannot read a settled route.
    let route = if stays { settled } else { lent.route };
    let (handout, _hold) = (lent.handout, lent.hold);
    responder.send(&Reply::Call { handout, route }).await;
    if stays {
        responder.closed().await;
    }
    Ok(None)
}

async fn gateway(context: &Context, name: Option<&str>) -> Result<Reply, Failure> {
    context.follow_config().await;
    let (url, key) = context
        .profiles
        .lock()
        .find(name)?
        .gateway
        .address_and_key()?;
    Ok(Reply::Gateway { url, key })
}

fn open_window(context: &Context) -> Result<(), Failure> {
    let desktop = context.machine.desktop.as_ref();
    desktop.map(|desktop| desktop.open_window()).ok_or_else(|| {
        Failure::new(
            Code::NoDesktop,
            "The headless agent has no window.",
            "Start roomkey-tray.",
        )
    })
}
