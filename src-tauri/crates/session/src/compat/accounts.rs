//! All profiles, with the profiles, routes and failures of 0.2.0.

use std::sync::OnceLock;

use roomkey_protocol::internal as grown;
use roomkey_protocol::{
    Api, Credentials, Delivery, Failure, Handout, Method, Profile, Route, Secret, Sharing, Slot,
    Swap, UnixMs, Wait,
};

use super::shown::{News, View};
use crate::internal::{
    self, AccountsFile, Granted, KeyringSecrets, Millis, Now, OpenPage, SessionFile, Ticket, Want,
    Whose,
};

pub fn account_of(profile: &Profile) -> String {
    internal::account_of(&profile.clone().into())
}

#[derive(Debug, Clone)]
#[non_exhaustive]
#[rustfmt::skip]
pub enum Reply {
    Granted(Granted),
    Confirmed { server_time: Option<UnixMs> },
    Refused(Failure),
    SeveralSessionsRefused(Failure),
    Outage { failure: Failure, retry_after: Option<Millis>, delivery: Delivery },
    HeldBack,
}

impl From<Reply> for internal::Reply {
    #[rustfmt::skip]
    fn from(old: Reply) -> Self {
        match old {
            Reply::Granted(granted) => Self::Granted(granted),
            Reply::Confirmed { server_time } => Self::Confirmed { server_time },
            Reply::Refused(failure) => Self::Refused(failure.into()),
            Reply::SeveralSessionsRefused(failure) => Self::SeveralSessionsRefused(failure.into()),
            Reply::Outage { failure, retry_after, delivery } => {
                Self::Outage { failure: failure.into(), retry_after, delivery }
            }
            Reply::HeldBack => Self::HeldBack,
        }
    }
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SignInOrder {
    pub profile: Profile,
    pub secret: Option<Secret>,
    pub remember: bool,
    pub retry: bool,
    pub mfa_code: Option<Secret>,
    pub proxy_password: Option<Secret>,
}

impl From<SignInOrder> for internal::SignInOrder {
    #[rustfmt::skip]
    fn from(old: SignInOrder) -> Self {
        let SignInOrder { profile, secret, remember, retry, mfa_code, proxy_password } = old;
        Self { profile: profile.into(), secret, remember, retry, mfa_code, proxy_password }
    }
}

#[non_exhaustive]
pub struct Status<'a> {
    pub profile: &'a Profile,
    pub account: &'a str,
    pub route: &'a Route,
    pub view: View,
    pub api: Option<Api>,
    pub token: Option<&'a Secret>,
    pub open_to_calls_until: Option<Millis>,
    pub sharing: Option<Sharing>,
    pub saved_method: Option<Method>,
}

#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Request<'a> {
    pub ticket: Ticket,
    pub id: &'a str,
    pub route: &'a Route,
    pub api: Option<Api>,
    pub limit: Millis,
    pub by_user: bool,
}

#[rustfmt::skip]
pub trait Effects<C> {
    fn write_session(&mut self, id: &str, file: &SessionFile, durable: bool) -> Result<(), Failure>;
    fn write_accounts(&mut self, file: &AccountsFile, durable: bool) -> Result<(), Failure>;
    fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>);
    fn probe(&mut self, request: Request<'_>);
    fn sign_in(&mut self, request: Request<'_>, credentials: &Credentials);
    fn refresh(&mut self, request: Request<'_>, token: &Secret, may_wait: Millis, patience: Millis);
    fn check(&mut self, request: Request<'_>, token: &Secret);
    fn log_out(&mut self, request: Request<'_>, token: &Secret);
    fn answer(&mut self, id: &str, caller: C, answer: Result<Handout, Failure>, route: &Route);
    fn explain_wait(&mut self, caller: C, wait: Wait);
    fn notify(&mut self, profile: &Profile, news: &News, expires_at: Option<UnixMs>);
    fn signed_in(&mut self, id: &str, order: Ticket, result: Result<Profile, Failure>);
    fn signed_out(&mut self, id: &str, order: Ticket, on_server: bool);
}

struct Released<'a, E>(&'a mut E);

/// Each of these effects begins with a request, which must be converted.
macro_rules! requests {
    ($($name:ident($($value:ident: $kind:ty),*);)*) => {$(
        fn $name(&mut self, request: internal::Request<'_>, $($value: $kind),*) {
            let internal::Request { ticket, id, route, api, limit, by_user, .. } = request;
            let route = &route.clone().into();
            self.0.$name(Request { ticket, id, route, api, limit, by_user }, $($value),*);
        }
    )*};
}

#[rustfmt::skip]
impl<C, E: Effects<C>> internal::Effects<C> for Released<'_, E> {
    requests! {
        probe();
        sign_in(credentials: &Credentials);
        refresh(token: &Secret, may_wait: Millis, patience: Millis);
        check(token: &Secret);
        log_out(token: &Secret);
    }
    delegate::delegate! { to self.0 {
        #[expr(Ok($?))] fn write_session(&mut self, id: &str, file: &SessionFile, durable: bool) -> Result<(), grown::Failure>;
        #[expr(Ok($?))] fn write_accounts(&mut self, file: &AccountsFile, durable: bool) -> Result<(), grown::Failure>;
        fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>);
        fn explain_wait(&mut self, caller: C, wait: Wait);
        fn signed_out(&mut self, id: &str, order: Ticket, on_server: bool);
    }}
    fn answer(&mut self, id: &str, caller: C, answer: Result<Handout, grown::Failure>, route: &grown::Route) {
        self.0.answer(id, caller, answer.map_err(Into::into), &route.clone().into());
    }
    fn notify(&mut self, profile: &grown::Profile, news: &internal::News, expires_at: Option<UnixMs>) {
        if let Some(news) = News::released(news.clone()) {
            self.0.notify(&profile.clone().into(), &news, expires_at);
        }
    }
    fn signed_in(&mut self, id: &str, order: Ticket, result: Result<grown::Profile, grown::Failure>) {
        self.0.signed_in(id, order, result.map(Into::into).map_err(Into::into));
    }
}

/// The converted values that released signatures lend out: each profile with its route, and the
/// storage problem.
type Lent = (Vec<(Profile, Route)>, Option<Failure>);

pub struct Accounts<C>(internal::Accounts<C>, OnceLock<Lent>);

impl<C: Clone> Accounts<C> {
    pub fn new(now: Now, file: AccountsFile, seed: u64) -> Self {
        Self(internal::Accounts::new(now, file, seed), OnceLock::new())
    }

    fn changed(&mut self) -> &mut internal::Accounts<C> {
        self.1.take();
        &mut self.0
    }

    fn lent(&self) -> &Lent {
        let pair = |it: internal::Status| (it.profile.clone().into(), it.route.clone().into());
        let problem = || self.0.storage_problem().cloned().map(Into::into);
        (self.1).get_or_init(|| (self.0.statuses().map(pair).collect(), problem()))
    }

    delegate::delegate! {
        to self.0 {
            pub fn next_tick(&self) -> Option<Millis>;
            pub fn is_unreadable(&self, id: &str) -> bool;
            pub fn swaps(&self) -> impl Iterator<Item = Swap>;
        }
        to self.lent().1 { #[call(as_ref)] pub fn storage_problem(&self) -> Option<&Failure>; }
        to self.changed() {
            pub fn advance(&mut self, now: Now);
            pub fn close(&mut self, id: &str);
            pub fn read_keyring(&mut self, id: &str, secrets: KeyringSecrets);
            pub fn see_pages(&mut self, pages: Vec<OpenPage>);
            pub fn ask(&mut self, id: &str, who: C, want: Want);
            pub fn ask_for_program(&mut self, id: &str, who: C, want: Want, name: String) -> Ticket;
            pub fn program_ended(&mut self, id: &str, program: Ticket);
            pub fn slow_calls_ended(&mut self, id: &str, token: &Secret);
            pub fn drop_callers(&mut self, gone: impl Fn(&C) -> bool);
            pub fn set_paused(&mut self, id: &str, paused: bool);
            pub fn suspect(&mut self, id: &str);
            pub fn sign_in(&mut self, id: &str, #[into] order: SignInOrder) -> Ticket;
            pub fn sign_out(&mut self, id: &str) -> Ticket;
            pub fn overdue(&mut self, id: &str, ticket: Ticket, #[into] failure: Failure);
        }
    }

    pub fn settle(&mut self, effects: &mut impl Effects<C>) {
        self.changed().settle(&mut Released(effects));
    }

    #[rustfmt::skip]
    pub fn statuses(&self) -> impl Iterator<Item = Status<'_>> {
        self.0.statuses().zip(&self.lent().0).map(|(new, (profile, route))| {
            let internal::Status { account, api, token, open_to_calls_until, sharing, saved_method, .. } = new;
            let view = new.view.into();
            Status { profile, account, route, view, api, token, open_to_calls_until, sharing, saved_method }
        })
    }

    pub fn status(&self, id: &str) -> Option<Status<'_>> {
        self.statuses().find(|status| status.profile.id == id)
    }

    pub fn route_for(&self, order: &SignInOrder) -> Route {
        self.0.route_for(&order.clone().into()).into()
    }

    #[rustfmt::skip]
    pub fn open(&mut self, profile: Profile, check_every: Option<Millis>, file: Result<Option<SessionFile>, Failure>) {
        self.changed().open(profile.into(), check_every, file.map_err(Into::into));
    }

    #[must_use]
    pub fn configure(&mut self, profile: &Profile, check_every: Option<Millis>) -> bool {
        (self.changed()).configure(&profile.clone().into(), check_every)
    }

    pub fn set_connection(&mut self, edited: &Profile, proxy_password: Option<Secret>) {
        (self.changed()).set_connection(&edited.clone().into(), proxy_password);
    }

    pub fn copy_failed(&mut self, id: &str, token: &Secret) {
        if let Some(copy) = self.0.last_copy_of(id, token) {
            self.changed().copy_failed(id, copy);
        }
    }

    pub fn reply(&mut self, id: &str, ticket: Ticket, from: &Route, reply: Reply) -> Option<Whose> {
        (self.changed()).reply(id, ticket, &from.clone().into(), reply.into())
    }
}
