//! The disk and the keyring, and all else that the rules ask for, as a list.

use std::collections::HashMap;

use roomkey_protocol::internal::{
    Code, Credentials, Failure, Handout, Method, Profile, Route, Secret, Slot, UnixMs, Wait,
};
use roomkey_session::internal::{
    AccountsFile, Effects, Millis, News, Request, SessionFile, Ticket,
};

use crate::keyring::Keyring;
use crate::network::{Errand, Sending};
use crate::server::token_id;

pub enum Output {
    Send(Sending),
    Answer(u64, Result<Handout, Failure>),
    Wait(u64, Wait),
    Notify(usize, News),
    SavedSecretErased(usize),
    SignedIn(usize, Result<Profile, Failure>),
    SignedOut(usize),
}

#[derive(Default)]
pub struct Laptop {
    pub disk_is_full: bool,
    pub accounts_file: AccountsFile,
    pub session_files: HashMap<String, SessionFile>,
    pub keyring: Keyring,
    pub outputs: Vec<Output>,
}

impl Laptop {
    fn room(&self) -> Result<(), Failure> {
        if self.disk_is_full {
            return Err(Failure::new(Code::Storage, "The disk is full.", "Wait."));
        }
        Ok(())
    }

    fn send(&mut self, request: Request<'_>, errand: Errand) {
        self.outputs.push(Output::Send(Sending {
            profile: index_of(request.id),
            ticket: request.ticket,
            limit: request.limit,
            by_user: request.by_user,
            errand,
        }));
    }
}

/// A profile's id is its number.
fn index_of(id: &str) -> usize {
    id.parse().expect("the id of a profile")
}

impl Effects<u64> for Laptop {
    fn write_session(&mut self, id: &str, file: &SessionFile, _: bool) -> Result<(), Failure> {
        self.room()?;
        self.session_files.insert(id.to_owned(), file.clone());
        Ok(())
    }

    fn write_accounts(&mut self, file: &AccountsFile, _: bool) -> Result<(), Failure> {
        self.room()?;
        self.accounts_file = file.clone();
        Ok(())
    }

    fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>) {
        let erased = self.keyring.keep(id, slot, value) && slot == Slot::SignIn;
        let profile = id.parse().ok().filter(|_| erased);
        self.outputs.extend(profile.map(Output::SavedSecretErased));
    }

    fn probe(&mut self, request: Request<'_>) {
        self.send(request, Errand::Probe);
    }

    fn sign_in(&mut self, request: Request<'_>, credentials: &Credentials) {
        let errand = match credentials.method {
            Method::Browser => Errand::Follow(token_id(&credentials.secret)),
            _ => Errand::SignIn(credentials.clone()),
        };
        self.send(request, errand);
    }

    fn refresh(
        &mut self,
        request: Request<'_>,
        token: &Secret,
        may_wait: Millis,
        patience: Millis,
    ) {
        let errand = Errand::Refresh {
            token: token_id(token),
            may_wait,
            patience,
        };
        self.send(request, errand);
    }

    fn check(&mut self, request: Request<'_>, token: &Secret) {
        self.send(request, Errand::Check(token_id(token)));
    }

    fn log_out(&mut self, request: Request<'_>, token: &Secret) {
        self.send(request, Errand::LogOut(token_id(token)));
    }

    fn answer(&mut self, _: &str, caller: u64, answer: Result<Handout, Failure>, _: &Route) {
        self.outputs.push(Output::Answer(caller, answer));
    }

    fn explain_wait(&mut self, caller: u64, wait: Wait) {
        self.outputs.push(Output::Wait(caller, wait));
    }

    fn notify(&mut self, profile: &Profile, news: &News, _: Option<UnixMs>) {
        let profile = index_of(&profile.id);
        self.outputs.push(Output::Notify(profile, news.clone()));
    }

    fn signed_in(&mut self, id: &str, _: Ticket, result: Result<Profile, Failure>) {
        self.outputs.push(Output::SignedIn(index_of(id), result));
    }

    fn signed_out(&mut self, id: &str, _: Ticket, _: bool) {
        self.outputs.push(Output::SignedOut(index_of(id)));
    }
}
