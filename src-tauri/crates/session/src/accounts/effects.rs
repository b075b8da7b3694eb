//! What the rules need done.

use roomkey_protocol::internal::{
    Api, Credentials, Failure, Handout, Profile, Route, Secret, Slot, UnixMs, Wait,
};

use super::stored::SessionFile;
use super::strikes::AccountsFile;
use crate::event::{News, Ticket};
use crate::time::Millis;

/// Carries out decisions and makes none. Only the two writes may take time; each request must
/// later be reported to [`super::Accounts::reply`].
pub trait Effects<C> {
    /// With `durable`, the file must survive a power cut.
    fn write_session(&mut self, id: &str, file: &SessionFile, durable: bool)
    -> Result<(), Failure>;
    fn write_accounts(&mut self, file: &AccountsFile, durable: bool) -> Result<(), Failure>;
    /// Puts a secret in the keyring, or erases it. `id` is a profile's, or [`super::FAILED_SECRETS`].
    fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>);

    /// Asks, with no secret, whether Control Room itself answers.
    fn probe(&mut self, request: Request<'_>);
    /// A browser's token is only checked, since a refresh would take it from its page.
    fn sign_in(&mut self, request: Request<'_>, credentials: &Credentials);
    /// First waits up to `may_wait` for calls under way; see [`super::Reply::HeldBack`]. If no reply has
    /// come `patience` after sending, [`super::Accounts::overdue`] must hear of it.
    fn refresh(&mut self, request: Request<'_>, token: &Secret, may_wait: Millis, patience: Millis);
    fn check(&mut self, request: Request<'_>, token: &Secret);
    fn log_out(&mut self, request: Request<'_>, token: &Secret);

    /// `route` is of the same moment as the token, so the two cannot belong to different servers.
    fn answer(&mut self, id: &str, caller: C, answer: Result<Handout, Failure>, route: &Route);
    fn explain_wait(&mut self, caller: C, wait: Wait);
    fn notify(&mut self, profile: &Profile, news: &News, expires_at: Option<UnixMs>);
    /// On success, gives the profile as it should now be saved.
    fn signed_in(&mut self, id: &str, order: Ticket, result: Result<Profile, Failure>);
    /// `on_server` says that the server has no session left that we know of.
    fn signed_out(&mut self, id: &str, order: Ticket, on_server: bool);
}

#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub ticket: Ticket,
    /// The profile's id.
    pub id: &'a str,
    pub route: &'a Route,
    pub api: Option<Api>,
    /// How long to listen for the reply.
    pub limit: Millis,
    /// It is part of a sign-in that the user ordered.
    pub by_user: bool,
}
