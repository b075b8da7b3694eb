//! Answers requests from the private socket.

use std::sync::Arc;

use roomkey_protocol::{Answer, Code, Failure, Reply, Request};
use roomkey_session::{Millis, Want};
use roomkey_socket::Responder;
use tokio::sync::mpsc;

use crate::actor::Progress;
use crate::core::{self, Core};

/// A caller who asked the keeper to stop, and hears back once it has.
pub struct Farewell {
    pub responder: Responder,
    pub takes_over: bool,
}

impl Core {
    pub async fn serve(
        self: Arc<Self>,
        request: Request,
        mut responder: Responder,
        farewells: mpsc::UnboundedSender<Farewell>,
    ) {
        let desktop = self.services.desktop.as_ref();
        let reply = match request {
            // The tray app gives way to nobody.
            Request::HandOver if desktop.is_some() && !*self.stopping.borrow() => {
                Ok(Reply::Answer(Answer::Done))
            }
            Request::HandOver | Request::Quit => {
                let takes_over = matches!(request, Request::HandOver);
                let _ = farewells.send(Farewell {
                    responder,
                    takes_over,
                });
                self.stopping.send_replace(true);
                return;
            }
            _ if *self.stopping.borrow() => Err(core::stopping()),
            Request::Command(command) => self.command(command).await.map(Reply::Answer),
            Request::Token {
                profile,
                min_valid_ms,
            } => {
                let at_least =
                    |millis| Want::AtLeast(Millis::try_from(millis).unwrap_or(Millis::MAX));
                let want = min_valid_ms.map_or(Want::Token, at_least);
                self.token(profile.as_deref(), want, &mut responder).await
            }
            Request::Call { profile } => self.call(profile.as_deref()).await,
            Request::Gateway { profile } => self.gateway(profile.as_deref()),
            Request::OpenWindow => match desktop {
                Some(desktop) => {
                    desktop.open_window();
                    Ok(Reply::Answer(Answer::Done))
                }
                None => Err(Failure::new(
                    Code::NoDesktop,
                    "The headless agent has no window.",
                    "Start roomkey-tray.",
                )),
            },
        };
        responder.send(&reply.unwrap_or_else(Reply::Failed)).await;
    }

    async fn token(
        &self,
        name: Option<&str>,
        want: Want,
        responder: &mut Responder,
    ) -> Result<Reply, Failure> {
        let mut progress = self.actor(name)?.ask(want);
        loop {
            let step = tokio::select! {
                biased;
                step = progress.recv() => step,
                () = responder.closed() => None,
            };
            match step.ok_or_else(core::stopping)? {
                Progress::Waiting(until) => responder.send(&Reply::Waiting { until }).await,
                Progress::Done(given) => return Ok(Reply::Token(given?.handout)),
            }
        }
    }

    async fn call(&self, name: Option<&str>) -> Result<Reply, Failure> {
        let given = self.actor(name)?.obtain(Want::Token).await?;
        given.client.prove_proxy_password().await?;
        Ok(Reply::Call {
            handout: given.handout,
            route: given.route,
        })
    }

    fn gateway(&self, name: Option<&str>) -> Result<Reply, Failure> {
        let (url, key) = self.profiles.lock().find(name)?.door.address_and_key()?;
        Ok(Reply::Gateway { url, key })
    }
}
