//! The actor's loop: feeds events to the rules and carries out their effects.

use std::collections::VecDeque;
use std::sync::Arc;

use futures_util::future::{BoxFuture, OptionFuture};
use parking_lot::Mutex;
use roomkey_control_room::Client;
use roomkey_protocol::words::time_after;
use roomkey_protocol::{Failure, Handout, Level, Profile, Route, Secret, State};
use roomkey_session::{Call, Effect, Millis, Policy, Promise, Session};
use tokio::sync::{mpsc, watch};

use super::orders::{Order, Underway};
use super::requests::Landing;
use super::stored::Stored;
use super::{Caller, Given, Message, Progress, Shared};
use crate::accounts::account_of;
use crate::clock;
use crate::journal::Journal;
use crate::rights::Rights;
use crate::services::Services;
use crate::turnstile::Turnstile;

pub struct Driver {
    pub services: Arc<Services>,
    pub shared: Arc<Mutex<Shared>>,
    pub turnstile: Arc<Turnstile>,
    pub profile: Profile,
    pub check_seconds: u32,
    pub route: Route,
    pub client: Client,
    pub session: Session<Caller>,
    pub token: Option<Secret>,
    pub stored: Stored,
    pub flight: Option<(Call, BoxFuture<'static, Landing>)>,
    pub orders: VecDeque<Order>,
    pub underway: Option<Underway>,
    /// The token last copied, and the text that holds it.
    pub clipboard: Option<(Secret, Secret)>,
    pub stopping: bool,
}

impl Driver {
    pub fn new(services: Arc<Services>, profile: Profile, check_seconds: u32) -> Self {
        let stored = Stored::read(&services, &profile);
        services.accounts.of(&profile).add_strikes(stored.strikes());
        let idle = Policy {
            auto_sign_in: profile.auto_sign_in,
            check_every: None,
            has_secret: false,
        };
        let session = Session::new(clock::now(), idle, fastrand::u64(..));
        let route = services.route_of(&profile);
        let shared = Shared {
            view: stored.preview(idle).unwrap_or_else(|| session.view()),
            api: stored.api,
            rights: Rights::load(&services.files, &profile.id, &stored.account),
            journal: Journal::load(&services.files, &profile.id),
        };
        Self {
            shared: Arc::new(Mutex::new(shared)),
            turnstile: Arc::default(),
            client: Client::new(&route),
            services,
            profile,
            check_seconds,
            route,
            session,
            token: None,
            stored,
            flight: None,
            orders: VecDeque::new(),
            underway: None,
            clipboard: None,
            stopping: false,
        }
    }

    pub(super) async fn run(
        mut self,
        mut messages: mpsc::UnboundedReceiver<Message>,
        ready: watch::Sender<bool>,
    ) {
        let vault = self.services.vault.clone();
        let mut keyring = vault.changes();
        vault.load(&self.profile.id).await;
        self.follow_route();
        self.resume();
        self.settle();
        ready.send_replace(true);

        // A refresh or sign-in in flight is awaited, since its reply holds the only live token.
        while !self.stopping
            || self
                .flight
                .as_ref()
                .is_some_and(|(call, _)| *call != Call::Check)
        {
            let pause = self
                .session
                .next_tick()
                .map(|at| clock::duration(at - clock::steady()));
            tokio::select! {
                biased;
                Some(landing) = OptionFuture::from(self.flight.as_mut().map(|(_, flight)| flight)) => self.land(landing),
                message = messages.recv(), if !self.stopping => self.receive(message.unwrap_or(Message::Stop)),
                Ok(()) = keyring.changed() => self.follow_keyring(),
                Some(()) = OptionFuture::from(pause.map(tokio::time::sleep)) => {
                    self.session.drop_callers(clock::now(), Caller::is_closed);
                }
            }
            self.settle();
        }
        self.turnstile.close();
        self.clear_clipboard();
    }

    fn receive(&mut self, message: Message) {
        let now = clock::now();
        match message {
            Message::Ask(want, caller) => self.session.ask(now, caller, want),
            Message::Order(order) => self.orders.push_back(order),
            Message::Suspect => self.session.suspect(now),
            Message::SetPaused(paused, reply) => {
                let result = self.set_paused(paused);
                self.settle();
                let _ = reply.send(result);
            }
            Message::Copied {
                token,
                text,
                good_until,
            } => {
                self.clipboard = Some((token, text));
                self.note(
                    Level::Info,
                    format!(
                        "Copied the token, good until {}.",
                        time_after(now.wall, good_until)
                    ),
                );
            }
            Message::Configure(profile, check_seconds) => self.configure(*profile, check_seconds),
            Message::Stop => {
                self.stopping = true;
                self.session.drop_callers(now, |_| true);
            }
        }
    }

    fn set_paused(&mut self, paused: bool) -> Result<(), Failure> {
        if self.session.is_signed_out() {
            return Err(roomkey_session::signed_out());
        }
        if paused != (self.session.view().state == State::Paused) {
            self.note(
                Level::Info,
                if paused {
                    "Paused refreshing."
                } else {
                    "Resumed refreshing."
                },
            );
            self.session.set_paused(clock::now(), paused);
        }
        Ok(())
    }

    fn configure(&mut self, profile: Profile, check_seconds: u32) {
        let account = account_of(&profile);
        let edited_by_hand = account != self.stored.account;
        (self.profile, self.check_seconds) = (profile, check_seconds);
        self.follow_route();
        if edited_by_hand {
            // What is stored belongs to the old account, and stays in case the edit is undone.
            (self.flight, self.underway) = (None, None);
            self.stored = Stored::read(&self.services, &self.profile);
            self.shared.lock().rights =
                Rights::load(&self.services.files, &self.profile.id, &account);
            self.resume();
        }
        self.session.set_policy(clock::now(), self.policy());
    }

    pub fn follow_keyring(&mut self) {
        self.follow_route();
        if self.stored.awaits_keyring
            && self.services.vault.is_loaded(&self.profile.id)
            && self.flight.is_none()
        {
            self.resume();
        }
        self.session.set_policy(clock::now(), self.policy());
    }

    fn follow_route(&mut self) {
        let route = self.services.route_of(&self.profile);
        if route != self.route {
            self.client = Client::new(&route);
            self.route = route;
            self.session.reroute(clock::now());
        }
    }

    pub fn policy(&self) -> Policy {
        Policy {
            auto_sign_in: self.profile.auto_sign_in,
            check_every: (self.check_seconds > 0)
                .then_some(Millis::from(self.check_seconds) * 1000),
            has_secret: self.saved_secret().is_some(),
        }
    }

    /// Stores the session, and only then acts on it: a promise or a sign-in that is not yet on
    /// disk could be forgotten by a kill.
    fn settle(&mut self) {
        self.start_order();
        let on_disk = self.store();
        let mut answers = Vec::new();
        while let Some(effect) = self.session.next_effect() {
            match effect {
                Effect::Send(call) => self.send(call, on_disk),
                Effect::Answer(caller, answer) => {
                    answers.push((caller, Progress::Done(self.give(answer))))
                }
                Effect::Waiting(caller, until) => answers.push((caller, Progress::Waiting(until))),
                Effect::Notify(news) => self.tell(&news),
            }
        }
        match self.session.open_to_calls_until().zip(self.token.clone()) {
            Some((until, token)) => self.turnstile.open(self.profile.url.clone(), token, until),
            None => self.turnstile.close(),
        }
        self.show(self.session.view());
        for (caller, progress) in answers {
            let _ = caller.send(progress);
        }
        if self.finish_order() {
            self.settle();
        }
    }

    fn give(&self, answer: Result<Promise, Failure>) -> Result<Box<Given>, Failure> {
        let promise = answer.map_err(|failure| self.blame_keyring(failure))?;
        let handout = Handout {
            profile: self.profile.name.clone(),
            url: self.profile.url.clone(),
            token: self.token.clone().ok_or_else(roomkey_session::signed_out)?,
            good_until: promise.good_until,
            expires_at: promise.expires_at,
        };
        Ok(Box::new(Given {
            handout,
            route: self.route.clone(),
            client: self.client.clone(),
            hold: self.turnstile.hold(),
        }))
    }
}
