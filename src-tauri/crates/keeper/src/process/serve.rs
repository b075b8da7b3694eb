//! Answers requests from the private socket.

use std::sync::Arc;

use roomkey_protocol::internal::{Answer, Code, Failure, Reply, Request};
use roomkey_session::internal::{Millis, Want};
use roomkey_socket::internal::Responder;
use tokio::sync::{mpsc, watch};

use super::lending::{self, attend};
use crate::commands::{self, Context, Source, keys};
use crate::machine::stopping;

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
                let run = |waits| commands::run(context, command, Source::Socket(waits));
                let outcome = attend(&mut responder, false, run).await;
                outcome.map(|it| Some(Reply::Answer(it)))
            }
            Request::Token {
                profile,
                min_valid_ms,
                program,
                caller,
            } => {
                let at_least =
                    |millis| Want::AtLeast(Millis::try_from(millis).unwrap_or(Millis::MAX));
                let want = min_valid_ms.map_or(Want::Token, at_least);
                lending::token(
                    context,
                    profile.as_deref(),
                    want,
                    program,
                    caller,
                    &mut responder,
                )
                .await
            }
            Request::Call {
                profile,
                stays,
                caller,
                intent,
            } => {
                lending::call(
                    context,
                    profile.as_deref(),
                    stays,
                    caller,
                    intent,
                    &mut responder,
                )
                .await
            }
            Request::Job { profile, caller } => {
                lending::job(context, profile.as_deref(), caller, &mut responder).await
            }
            Request::AddKey { profile, key } => {
                context.follow_config().await;
                let added = keys::add(context, profile.as_deref(), &key).await;
                added.map(|(url, key)| Some(Reply::Gateway { url, key }))
            }
            Request::Gateway { profile } => gateway(context, profile.as_deref()).await.map(Some),
            Request::OpenWindow => open_window(context).map(|()| Some(done)),
        };
        if let Some(reply) = reply.unwrap_or_else(|failure| Some(Reply::Failed(failure))) {
            responder.send(&reply).await;
        }
    }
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
            "Roomkey runs as `roomkey agent`, which has no window.",
            "Start roomkey-tray.",
        )
    })
}
