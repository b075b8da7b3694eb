//! All profiles, and the accounts they share: whether a secret is sent, kept or erased, and whose
//! a token is.

mod browser;
mod browser_record;
mod effects;
mod failed;
mod identity;
mod keyring;
mod orders;
mod outlook;
mod profile;
mod reply;
mod saved;
mod sign_in;
mod spellings;
mod stored;
mod strikes;
mod tries;
mod turns;
mod twins;
mod words;

use std::sync::Arc;

use roomkey_protocol::internal::{CompanyPolicy, Failure, Outlook, Profile, Route, Secret, Swap};

pub use browser::OpenPage;
pub use effects::{Effects, Request};
pub use failed::FAILED_SECRETS;
pub use identity::{Whose, account_of};
pub use keyring::KeyringSecrets;
pub use profile::Status;
pub use reply::{Granted, Reply};
pub use sign_in::SignInOrder;
pub use stored::SessionFile;
pub use strikes::AccountsFile;

use crate::callers::Asked;
use crate::event::{Call, Ticket, Want};
use crate::guard::Use;
use crate::schedule::begins_routine_check;
use crate::session::Session;
use crate::time::{Millis, Now, TICK};
use browser::Question;
use orders::QueuedOrder;
use profile::{ProfileState, route_to};
use tries::Tries;
use turns::Turns;

/// The rules for everything that one keeper holds. `C` stands for a caller and comes back with its
/// answer. Profiles are named by their ids; an event for one that is not open does nothing.
///
/// Call [`Accounts::advance`], report at most one event, and call [`Accounts::settle`]. Do so again
/// no later than [`Accounts::next_tick`].
pub struct Accounts<C> {
    now: Now,
    profiles: Vec<ProfileState<C>>,
    pages: Vec<OpenPage>,
    company: Arc<CompanyPolicy>,
    turns: Turns,
    tickets: Ticket,
    seeds: fastrand::Rng,
}

impl<C: Clone> Accounts<C> {
    /// `file` is the default if there is none, or it cannot be read. `seed` drives all chance.
    pub fn new(now: Now, file: AccountsFile, seed: u64) -> Self {
        let mut seeds = fastrand::Rng::with_seed(seed);
        Self {
            now,
            profiles: Vec::new(),
            pages: Vec::new(),
            company: Arc::default(),
            turns: Turns::new(Tries::new(file, seeds.u64(..)), seeds.u64(..)),
            tickets: Ticket::default(),
            seeds,
        }
    }

    /// Lets every session see the clocks, so that no event meets a twin that is behind the times.
    pub fn advance(&mut self, now: Now) {
        self.now = now;
        self.see_guards(now);
        for profile in self.profiles.iter_mut().filter(|it| it.is_started()) {
            profile.session.tick(now);
        }
        self.check_together();
        self.turns.inform(now, &mut self.profiles);
    }

    /// Waking costs more than a check does, so all sessions come to be checked at one moment.
    fn check_together(&mut self) {
        let mut sessions = self.profiles.iter().map(|it| it.session.situation());
        if sessions.any(|it| begins_routine_check(&it)) {
            let started = self.profiles.iter_mut().filter(|it| it.is_started());
            started.for_each(|it| it.session.check_in_company());
        }
    }

    /// Stores what has changed, and only then acts on it: a promise or a sign-in that is not yet
    /// on disk could be forgotten by a kill.
    pub fn settle(&mut self, effects: &mut impl Effects<C>) {
        let (now, profiles, turns) = (self.now, &mut self.profiles, &mut self.turns);
        loop {
            for profile in profiles.iter_mut() {
                profile.keep_guard(now);
                profile.take_token_back(now, &mut self.seeds);
            }
            // The pages are shown at every turn, since a profile may have just started or begun to share.
            for profile in profiles.iter_mut().filter(|it| it.is_shared()) {
                profile.see_pages(now, &self.pages);
            }
            turns.inform(now, profiles);
            if turns.advance(now, profiles) {
                continue;
            }
            turns.tries.store(effects);
            profiles.iter_mut().for_each(|it| it.store(effects));
            if !turns.stop_unrecorded(now, profiles) {
                break;
            }
        }
        turns.send(profiles, &mut self.tickets, effects);
        for profile in profiles.iter_mut() {
            profile.act(&mut self.tickets, effects);
        }
        let open = profiles.len();
        profiles.retain(|profile| !profile.is_finished());
        if profiles.len() < open {
            self.settle(effects);
        }
    }

    /// The steady time by which [`Accounts::advance`] is due; None if only an event can change things.
    pub fn next_tick(&self) -> Option<Millis> {
        let retry = self.storage_problem().map(|_| self.now.steady + TICK);
        let started = self.profiles.iter().filter(|it| it.is_started());
        let times = started.flat_map(|it| [it.session.next_tick(), it.next_step_for_pages()]);
        let guards = self
            .profiles
            .iter()
            .filter_map(|it| it.guard.lifted_until());
        let closings = guards.map(|end| end.steady.min(self.now.steady + end.wall - self.now.wall));
        times.flatten().chain(retry).chain(closings).min()
    }

    /// Why a state file is behind, if one is. The write is tried again at each tick.
    pub fn storage_problem(&self) -> Option<&Failure> {
        let mut profiles = self.profiles.iter();
        let of_profiles = profiles.find_map(|profile| profile.stored().problem());
        of_profiles.or(self.turns.tries.strikes.problem())
    }

    pub fn statuses(&self) -> impl Iterator<Item = Status<'_>> {
        self.profiles.iter().map(ProfileState::status)
    }

    pub fn status(&self, id: &str) -> Option<Status<'_>> {
        self.find(id).map(ProfileState::status)
    }

    /// The way to the server that this sign-in would take.
    pub fn route_for(&self, order: &SignInOrder) -> Route {
        match self.find(&order.profile.id) {
            Some(profile) => profile.route_for(order),
            None => route_to(&order.profile, order.proxy_password.clone()),
        }
    }

    /// Its state file could not be read. If it can be later, open the profile again.
    pub fn is_unreadable(&self, id: &str) -> bool {
        self.find(id).is_some_and(|it| it.stored().is_unreadable())
    }

    /// Starts a profile afresh from its state file. It takes orders at once, but does nothing and
    /// takes no callers before [`Accounts::read_keyring`].
    pub fn open(
        &mut self,
        profile: Profile,
        check_every: Option<Millis>,
        file: Result<Option<SessionFile>, Failure>,
    ) {
        self.turns.forget_profile(&profile.id);
        self.profiles.retain(|it| it.profile().id != profile.id);
        let opened = ProfileState::new(self.now, profile, check_every, self.company.clone(), file);
        let (profile, stored) = (opened.profile(), opened.stored());
        let strikes = &mut self.turns.tries.strikes;
        if let Some(record) = stored.record() {
            strikes.add_record(stored.account(), &profile.id, record);
            let has_signed_in = stored.names_a_secret() || !profile.method.takes_token();
            strikes.note_user(profile, stored.user_id.as_deref(), has_signed_in);
        }
        self.profiles.push(opened);
    }

    /// Returns false if the profile must be opened instead: it is not open, or has been edited to
    /// another account, for which none of its secrets may be used.
    #[must_use]
    pub fn configure(&mut self, profile: &Profile, check_every: Option<Millis>) -> bool {
        let open = self.find_mut(&profile.id);
        open.filter(|open| open.stored().account() == account_of(profile))
            .map(|open| open.configure(profile.clone(), check_every))
            .is_some()
    }

    /// Binds the profiles that are open, and all that are opened later.
    pub fn set_company_policy(&mut self, company: Arc<CompanyPolicy>) {
        for profile in &mut self.profiles {
            profile.set_company_policy(company.clone());
        }
        self.company = company;
    }

    /// The user has edited how the server is reached. `proxy_password` is as in a [`SignInOrder`].
    pub fn set_connection(&mut self, edited: &Profile, proxy_password: Option<Secret>) {
        if let Some(profile) = self.find_mut(&edited.id) {
            profile.set_connection(edited, proxy_password);
        }
    }

    /// The profile goes once no reply is awaited that could hold its only live token.
    pub fn close(&mut self, id: &str) {
        let now = self.now;
        if let Some(profile) = self.find_mut(id) {
            profile.close(now);
        }
    }

    /// The keyring has been read, has failed, or has changed. Report [`FAILED_SECRETS`] first.
    pub fn read_keyring(&mut self, id: &str, secrets: KeyringSecrets) {
        if id == FAILED_SECRETS {
            self.turns.tries.read_keyring(&secrets);
        } else if let Some(profile) = self.profiles.iter_mut().find(|it| it.profile().id == id) {
            profile.read_keyring(self.now, secrets, &mut self.seeds);
            let saved = profile.stored().saved();
            if saved.is_some_and(|it| self.turns.tries.worked_while_unread(&it.marks)) {
                profile.clear_rejection();
            }
        }
    }

    /// All the pages that are open in the user's browsers, of whatever origin.
    pub fn see_pages(&mut self, pages: Vec<OpenPage>) {
        self.pages = pages;
    }

    /// What the extension is to write in them.
    pub fn swaps(&self) -> impl Iterator<Item = Swap> {
        self.profiles.iter().flat_map(ProfileState::swaps)
    }

    /// The ticket is for [`Accounts::copy_failed`], if a copy is wanted.
    pub fn ask(&mut self, id: &str, who: C, want: Want) -> Ticket {
        let asked = Asked::new(want, self.tickets.issue());
        self.pass_on(id, who, asked)
    }

    /// Asks for a copy that is checked first. The ticket is for [`Accounts::copy_failed`].
    pub fn ask_for_checked_copy(&mut self, id: &str, who: C) -> Ticket {
        let asked = Asked {
            checks_first: true,
            ..Asked::new(Want::Copy, self.tickets.issue())
        };
        self.pass_on(id, who, asked)
    }

    /// Asks for a program whose end will be reported with the ticket.
    pub fn ask_for_program(&mut self, id: &str, who: C, want: Want, name: String) -> Ticket {
        let asked = Asked {
            program: Some(name),
            ..Asked::new(want, self.tickets.issue())
        };
        self.pass_on(id, who, asked)
    }

    fn pass_on(&mut self, id: &str, who: C, asked: Asked) -> Ticket {
        let (now, ticket) = (self.now, asked.ticket);
        if let Some(profile) = self.find_mut(id).filter(|it| it.is_started()) {
            profile.ask(now, who, asked);
        }
        ticket
    }

    /// What a sign-in to this profile, as it would then be, has at stake.
    pub fn outlook(&self, profile: &Profile) -> Outlook {
        outlook::of(profile, &self.turns.tries.strikes, &self.profiles)
    }

    /// Whether the guard and the caller's own limit allow it. None if the profile is not open. A
    /// script's request for a token meets the guard again in [`Accounts::ask`].
    pub fn judge(&self, id: &str, wanted: Use, read_only: bool) -> Option<Result<(), Failure>> {
        Some(self.find(id)?.judge(wanted, read_only))
    }

    /// The part of [`Accounts::advance`] that [`Accounts::judge`] needs.
    pub fn see_guards(&mut self, now: Now) {
        self.profiles.iter_mut().for_each(|it| it.keep_guard(now));
    }

    /// A person has allowed changes for this long. No time at all closes the guard again.
    pub fn lift_guard(&mut self, id: &str, time: Millis) {
        let now = self.now;
        if let Some(profile) = self.find_mut(id) {
            profile.guard.lift(now, time);
        }
    }

    pub fn program_ended(&mut self, id: &str, program: Ticket) {
        self.with_session(id, |session, now| session.program_ended(now, program));
    }

    /// The copy did not reach the clipboard, so nobody was promised anything.
    pub fn copy_failed(&mut self, id: &str, copy: Ticket) {
        self.with_session(id, |session, now| session.copy_failed(now, copy));
    }

    /// The newest copy of this token that is not known to have failed.
    pub(crate) fn last_copy_of(&self, id: &str, token: &Secret) -> Option<Ticket> {
        let profile = self.find(id).filter(|it| it.has_token(token))?;
        profile
            .session
            .situation()
            .token()?
            .promises()
            .last_copy()
            .0
    }

    /// Follows a [`Reply::HeldBack`] to a refresh of this token.
    pub fn slow_calls_ended(&mut self, id: &str, token: &Secret) {
        if self.find(id).is_some_and(|it| it.has_token(token)) {
            self.with_session(id, Session::slow_calls_ended);
        }
    }

    /// Forgets callers that gave up, so that nothing is refreshed or signed in for them.
    pub fn drop_callers(&mut self, gone: impl Fn(&C) -> bool) {
        for profile in &mut self.profiles {
            if profile.session.has_caller(&gone) {
                profile.session.drop_callers(self.now, &gone);
            }
        }
    }

    pub fn set_paused(&mut self, id: &str, paused: bool) {
        self.with_session(id, |session, now| session.set_paused(now, paused));
    }

    /// Someone saw the token refused, so it is checked before it is handed out again.
    pub fn suspect(&mut self, id: &str) {
        self.with_session(id, Session::suspect);
    }

    /// Ends in [`Effects::signed_in`], unless the profile is closed or opened first.
    pub fn sign_in(&mut self, id: &str, order: SignInOrder) -> Ticket {
        self.order(id, QueuedOrder::SignIn(Box::new(order)))
    }

    /// Ends in [`Effects::signed_out`], unless the profile is closed or opened first.
    pub fn sign_out(&mut self, id: &str) -> Ticket {
        self.order(id, QueuedOrder::SignOut)
    }

    /// A refresh has had its `patience`. `failure` is what its time-out would say.
    pub fn overdue(&mut self, id: &str, ticket: Ticket, failure: Failure) {
        self.with_session(id, |session, now| {
            if session.situation().flights.is_current(ticket) {
                session.stop_waiting(now, failure);
            }
        });
    }

    /// Reports how a request ended. `id`, `ticket` and `from` are those of its [`Request`]. Returns
    /// whose token the profile has, if the reply brought or confirmed it.
    pub fn reply(&mut self, id: &str, ticket: Ticket, from: &Route, reply: Reply) -> Option<Whose> {
        let now = self.now;
        if self.turns.awaits(ticket) {
            return self.turns.reply(now, ticket, reply, &mut self.profiles);
        }
        let at = self.profiles.iter().position(|it| it.profile().id == id)?;
        if let Some(question) = self.profiles[at].take_question(ticket) {
            return self.hear_about_page(at, &question, &reply);
        }
        let profile = &mut self.profiles[at];
        let flights = profile.session.situation().flights;
        let logging_out = flights.call() == Some(Call::LogOut);
        let in_flight = flights.is_current(ticket);
        let overdue = !logging_out && flights.is_overdue(ticket);

        let is_good = matches!(reply, Reply::Granted(_) | Reply::Confirmed { .. });
        if let Reply::Granted(granted) = &reply {
            if !in_flight && !overdue {
                profile.discard_token(now, granted.token.clone(), from);
                return None;
            }
            profile.take_token(granted);
            self.turns.tries.learn_of(profile.profile(), granted);
        }
        if in_flight {
            if logging_out {
                profile
                    .orders
                    .note_log_out(!matches!(reply, Reply::Outage { .. }));
            }
            profile.session.finish(now, reply.into_outcome());
        } else if overdue {
            profile
                .session
                .finish_overdue(now, ticket, reply.into_outcome());
        }
        (is_good && !logging_out && (in_flight || overdue)).then_some(Whose::SameUser)
    }

    fn hear_about_page(&mut self, at: usize, question: &Question, reply: &Reply) -> Option<Whose> {
        let (now, profiles) = (self.now, &mut self.profiles);
        let taker = &profiles[at];
        let (user_id, url) = (taker.stored().user_id.as_ref(), &taker.profile().url);
        let is_free = twins::rival(&question.token, user_id, taker, url, profiles).is_none();
        if !profiles[at].hear_about_page(now, question, reply, is_free) {
            return None;
        }
        for other in (0..profiles.len()).filter(|other| *other != at && !question.renewed) {
            if profiles[other].is_twin_of(&profiles[at]) {
                profiles[other].note_twin_sign_in();
            }
        }
        Some(Whose::SameUser)
    }

    fn order(&mut self, id: &str, order: QueuedOrder) -> Ticket {
        let ticket = self.tickets.issue();
        if let Some(profile) = self
            .find_mut(id)
            .filter(|it| !it.session.situation().closing)
        {
            profile.orders.queue(ticket, order);
        }
        ticket
    }

    fn with_session(&mut self, id: &str, event: impl FnOnce(&mut Session<C>, Now)) {
        let now = self.now;
        if let Some(profile) = self.find_mut(id).filter(|it| it.is_started()) {
            event(&mut profile.session, now);
        }
    }

    fn find(&self, id: &str) -> Option<&ProfileState<C>> {
        self.profiles.iter().find(|it| it.profile().id == id)
    }

    fn find_mut(&mut self, id: &str) -> Option<&mut ProfileState<C>> {
        self.profiles.iter_mut().find(|it| it.profile().id == id)
    }
}
