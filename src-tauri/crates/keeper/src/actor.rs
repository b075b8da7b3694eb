//! One task per profile owns its token and drives its session rules. This is the handle to it.

mod driver;
mod orders;
mod requests;
mod saved;
mod showing;
mod stored;

use std::sync::Arc;

use parking_lot::Mutex;
use roomkey_control_room::Client;
use roomkey_protocol::{Api, Failure, Handout, Profile, Route, Secret, UnixMs};
use roomkey_session::{View, Want};
use tokio::sync::{mpsc, oneshot, watch};

use crate::core;
use crate::journal::Journal;
use crate::rights::Rights;
use crate::services::Services;
use crate::turnstile::Turnstile;

pub use orders::Application;

#[derive(Clone)]
pub struct Actor {
    pub id: String,
    pub shared: Arc<Mutex<Shared>>,
    pub turnstile: Arc<Turnstile>,
    inbox: mpsc::UnboundedSender<Message>,
    ready: watch::Receiver<bool>,
}

/// What others may read without waiting for the actor.
pub struct Shared {
    pub view: View,
    pub api: Option<Api>,
    pub rights: Option<Rights>,
    pub journal: Journal,
}

pub enum Progress {
    Waiting(UnixMs),
    Done(Result<Box<Given>, Failure>),
}

pub struct Given {
    pub handout: Handout,
    /// Of the same moment as the token, so the two cannot belong to different servers.
    pub route: Route,
    pub client: Client,
    /// A refresh waits until this is dropped.
    pub hold: watch::Receiver<()>,
}

type Caller = mpsc::UnboundedSender<Progress>;

enum Message {
    Ask(Want, Caller),
    Order(orders::Order),
    SetPaused(bool, oneshot::Sender<Result<(), Failure>>),
    Suspect,
    Copied {
        token: Secret,
        text: Secret,
        good_until: UnixMs,
    },
    Configure(Box<Profile>, u32),
    Stop,
}

impl Actor {
    pub fn start(services: Arc<Services>, profile: Profile, check_seconds: u32) -> Self {
        let (inbox, messages) = mpsc::unbounded_channel();
        let (set_ready, ready) = watch::channel(false);
        let id = profile.id.clone();
        let driver = driver::Driver::new(services, profile, check_seconds);
        let actor = Self {
            id,
            shared: driver.shared.clone(),
            turnstile: driver.turnstile.clone(),
            inbox,
            ready,
        };
        tokio::spawn(driver.run(messages, set_ready));
        actor
    }

    /// Ends when the profile's secrets have been read, or the keyring has failed.
    pub async fn ready(&self) {
        let _ = self.ready.clone().wait_for(|ready| *ready).await;
    }

    /// Dropping the receiver withdraws the request.
    pub fn ask(&self, want: Want) -> mpsc::UnboundedReceiver<Progress> {
        let (caller, progress) = mpsc::unbounded_channel();
        self.send(Message::Ask(want, caller));
        progress
    }

    pub async fn obtain(&self, want: Want) -> Result<Box<Given>, Failure> {
        let mut progress = self.ask(want);
        loop {
            if let Progress::Done(given) = progress.recv().await.ok_or_else(core::stopping)? {
                return given;
            }
        }
    }

    /// Returns the profile as it should now be saved.
    pub async fn sign_in(&self, application: Application) -> Result<Profile, Failure> {
        self.request(|reply| Message::Order(orders::Order::SignIn(Box::new(application), reply)))
            .await
    }

    /// Returns whether the server has no session left that we know of.
    pub async fn sign_out(&self) -> Result<bool, Failure> {
        self.request(|reply| Message::Order(orders::Order::SignOut(reply)))
            .await
    }

    pub async fn set_paused(&self, paused: bool) -> Result<(), Failure> {
        self.request(|reply| Message::SetPaused(paused, reply))
            .await
    }

    pub fn suspect(&self) {
        self.send(Message::Suspect);
    }

    /// Has the clipboard cleared of `text` when `token` stops being good.
    pub fn note_copy(&self, token: Secret, text: Secret, good_until: UnixMs) {
        self.send(Message::Copied {
            token,
            text,
            good_until,
        });
    }

    pub fn configure(&self, profile: Profile, check_seconds: u32) {
        self.send(Message::Configure(Box::new(profile), check_seconds));
    }

    pub async fn stop(&self) {
        self.send(Message::Stop);
        self.inbox.closed().await;
    }

    async fn request<T>(
        &self,
        message: impl FnOnce(oneshot::Sender<Result<T, Failure>>) -> Message,
    ) -> Result<T, Failure> {
        let (reply, answer) = oneshot::channel();
        self.send(message(reply));
        answer.await.unwrap_or_else(|_| Err(core::stopping()))
    }

    /// A stopped actor drops the message, which whoever waits for its answer notices.
    fn send(&self, message: Message) {
        let _ = self.inbox.send(message);
    }
}
