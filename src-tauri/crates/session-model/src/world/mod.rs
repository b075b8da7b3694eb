//! Drives the rules as the keeper does, on a clock that jumps from one deadline to the next.

mod browsing;

use std::sync::Arc;

use roomkey_protocol::internal::{
    Code, CompanyPolicy, Failure, Method, Outlook, Profile, Route, SavedSecret, Secret, Slot, Wait,
};
use roomkey_session::internal::{
    Accounts, Attempt, Call, FAILED_SECRETS, Millis, News, Now, Reply, View, Want,
};

use crate::browser::Browser;
use crate::callers::{Answer, Asker, Callers, Due, Way};
use crate::event::{Event, Incident};
use crate::laptop::{Laptop, Output};
use crate::network::{Condition, Errand, Network, Sending, Step};
use crate::referee::{Findings, Lapse, SecretReferee, Tally, TokenReferee, Violation};
use crate::server::{PASSWORD, Server, Switches, USERS, key_text, token_id, token_text};
use crate::{DAY, HOUR, MINUTE, user};

pub struct World {
    switches: Switches,
    rng: fastrand::Rng,
    /// The true time, which is also the server's.
    pub now: Millis,
    steady_offset: Millis,
    wall_offset: Millis,
    server: Server,
    network: Network,
    laptop: Laptop,
    browser: Browser,
    disk_full_until: Millis,
    rules: Accounts<u64>,
    company: Arc<CompanyPolicy>,
    /// The profiles as `config.toml` has them.
    profiles: Vec<Profile>,
    /// How the user types their name for each profile.
    spellings: Vec<String>,
    chosen: usize,
    callers: Callers,
    asked: u64,
    findings: Findings,
    secrets: SecretReferee,
    tokens: Vec<TokenReferee>,
    /// These four list what has happened to any profile since a test last emptied them.
    pub answers: Vec<Answer>,
    pub waits: Vec<Wait>,
    pub news: Vec<News>,
    pub sent: Vec<(Millis, Call)>,
}

impl World {
    /// Profiles of one account that are signed out, on a PC whose clock is right.
    pub fn with_profiles(switches: Switches, seed: u64, count: usize) -> Self {
        Self::with_spellings(switches, seed, &vec![USERS[0]; count])
    }

    /// There is one profile for each of these spellings of the user's name.
    pub fn with_spellings(switches: Switches, seed: u64, spellings: &[&str]) -> Self {
        let count = spellings.len();
        let now = 20_000 * DAY;
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut world = Self {
            now,
            steady_offset: -now,
            wall_offset: 0,
            server: Server::new(switches),
            network: Network::new(switches, rng.u64(..)),
            laptop: Laptop::default(),
            browser: Browser::new(switches.life),
            disk_full_until: 0,
            company: Arc::default(),
            rules: Accounts::new(
                Now {
                    steady: 0,
                    wall: now,
                },
                Default::default(),
                0,
            ),
            profiles: (0..count)
                .map(|at| user::profile(at, spellings[at], &switches))
                .collect(),
            spellings: spellings.iter().map(|it| it.to_string()).collect(),
            chosen: 0,
            callers: Callers::default(),
            asked: 0,
            findings: Findings::default(),
            secrets: SecretReferee::new(count),
            tokens: (0..count).map(|_| TokenReferee::default()).collect(),
            answers: Vec::new(),
            waits: Vec::new(),
            news: Vec::new(),
            sent: Vec::new(),
            switches,
            rng,
        };
        world.start_keeper();
        world
    }

    /// Later events, and [`Self::view`], are for this profile.
    pub fn choose(&mut self, profile: usize) {
        self.chosen = profile;
    }

    pub fn view(&self) -> View {
        let status = self.rules.status(&self.profiles[self.chosen].id);
        status.expect("every profile is open").view
    }

    /// For a sign-in with a key to a profile that does not exist yet.
    pub fn outlook_for(&self, user: &str) -> Outlook {
        let profile = user::profile(self.profiles.len(), user, &self.switches);
        self.rules.outlook(&profile)
    }

    pub fn keyring_is_locked(&self) -> bool {
        self.laptop.keyring.is_locked()
    }

    pub fn failed_sign_ins(&self) -> u8 {
        self.server.failed_sign_ins
    }

    /// Whether the server would accept the newest token it issued.
    pub fn newest_token_lives(&self) -> bool {
        let newest = self.server.tokens.len().checked_sub(1);
        newest.is_some_and(|token| self.server.is_live(token, self.now))
    }

    /// What the run exercised, or the first violation and its time.
    pub fn verdict(&self) -> Result<Tally, (Violation, Millis)> {
        self.findings.violation.map_or(Ok(self.findings.tally), Err)
    }

    /// The first lapse and its time. A clean run has none, and a clean [`Self::verdict`].
    pub fn lapse(&self) -> Option<(Lapse, Millis)> {
        self.findings.lapse
    }

    pub(crate) fn require(&mut self, holds: bool, otherwise: Violation) {
        self.findings.require(holds, otherwise);
    }

    /// Lets time pass with the machine awake.
    pub fn pass(&mut self, time: Millis) {
        let end = self.now + time;
        self.findings.tally.time += time;
        loop {
            let tick = self.rules.next_tick().map(|at| at - self.steady_offset);
            let times = [
                tick,
                self.network.next_step(true),
                self.callers.next_due(),
                self.browser.next_step(),
            ];
            let Some(next) = times.into_iter().flatten().min().filter(|at| *at <= end) else {
                break;
            };
            self.set_time(self.now.max(next));
            self.rules.advance(self.clocks());
            self.settle();
        }
        self.set_time(end);
        let longest_wait = 2 * self.switches.life + 10 * MINUTE;
        for caller in &self.callers.waiting {
            let (waited, findings) = (end - caller.since, &mut self.findings);
            findings.require(waited <= longest_wait, Violation::CallerNeverAnswered);
            findings.expect(
                waited <= MINUTE || caller.was_told_why,
                Lapse::WaitInSilence,
            );
        }
        for (profile, status) in self.rules.statuses().enumerate() {
            if status.view.saved_secret == SavedSecret::Withheld {
                self.secrets.withheld(profile, &mut self.findings);
            }
        }
    }

    pub fn happen(&mut self, event: Event) {
        self.rules.advance(self.clocks());
        self.settle();
        let (id, remember) = (&self.profiles[self.chosen].id, self.switches.saves_secret);
        match event {
            Event::Ask(want) => self.ask(self.chosen, want, 0, Way::Plain),
            Event::SignIn => {
                self.sign_in(Method::ApiKey, key_text(self.server.key), remember, true)
            }
            Event::Mistype => self.mistype(Method::ApiKey),
            Event::SignOut if self.secrets.has_order(self.chosen) => {}
            Event::SignOut => {
                self.tokens[self.chosen].signing_out();
                self.secrets.ordered(self.chosen, None);
                self.rules.sign_out(id);
            }
            Event::Pause(paused) => {
                self.tokens[self.chosen].disturb();
                self.tokens[self.chosen].paused = paused;
                self.rules.set_paused(id, paused);
            }
            Event::Sleep(time) => {
                self.skip(time);
                if !self.switches.steady_clock_counts_sleep {
                    self.steady_offset -= time;
                }
            }
            Event::SetClock(by) => {
                self.skip(0);
                self.wall_offset += by;
                self.tokens.iter_mut().for_each(|it| it.clock_set(by));
            }
            Event::Restart { down, set_clock } => self.restart(down, set_clock),
            Event::Outage(kind, time) => self.network.set(Condition::Outage(kind), self.now + time),
            Event::BrowserSignIn => drop(self.server.browser_sign_in(0, self.now)),
            Event::RegenerateKey => self.server.key += 1,
            Event::Unlock => self.server.failed_sign_ins = 0,
        }
        self.rules.advance(self.clocks());
        self.settle();
    }

    pub fn befall(&mut self, incident: Incident) {
        self.rules.advance(self.clocks());
        self.settle();
        let (now, chosen) = (self.now, self.chosen);
        match incident {
            Incident::Obstruction(kind, time) => {
                self.network.set(Condition::Obstruction(kind), now + time)
            }
            Incident::RetryAfter(wait) => self.network.retry_after_once = Some(wait),
            Incident::CheckedCopy => self.ask(chosen, Want::Copy, 0, Way::CheckedCopy),
            Incident::FailedCopy => self.ask(chosen, Want::Copy, 1, Way::Plain),
            Incident::SlowFailedCopy(time) => self.ask(chosen, Want::Copy, time.max(1), Way::Plain),
            Incident::LockKeyring(true) => {
                self.laptop.keyring.lock();
                self.secrets.failures.keyring_locked();
            }
            Incident::LockKeyring(false) => {
                self.laptop.keyring.unlock();
                self.secrets.failures.keyring_unlocked();
                self.read_keyring();
            }
            Incident::Guard(is_on) => {
                self.profiles[chosen].guard = is_on;
                self.tokens[chosen].lifted_until.take_if(|_| !is_on);
                self.reconfigure();
            }
            Incident::LiftGuard(time) => {
                self.tokens[chosen].lifted_until =
                    self.profiles[chosen].guard.then_some(now + time);
                self.rules.lift_guard(&self.profiles[chosen].id, time);
            }
            Incident::DiskFull(time) => self.disk_full_until = now + time,
            Incident::SendOldKey => {
                let old = key_text(self.server.key.wrapping_sub(1));
                self.sign_in(Method::ApiKey, old, true, false);
            }
            Incident::MistypePassword => self.mistype(Method::Password),
            Incident::SignInWithPassword { remember } => {
                self.sign_in(Method::Password, Secret::new(PASSWORD), remember, true);
            }
            Incident::Paste { colleague } => self.take_from_browser(Method::Token, colleague),
            Incident::SignInOnPage { colleague } => self.take_from_browser(Method::Web, colleague),
            Incident::Browse(browsing) => self.browse(browsing),
            Incident::Poll { every, lasts } => {
                self.callers.poll(chosen, Want::Token, every, now, lasts)
            }
            Incident::Calls { each, lasts } => {
                self.callers.poll(chosen, Want::Call, each, now, lasts)
            }
            Incident::Exec(want, lasts) => self.ask(chosen, want, lasts, Way::ForProgram),
            Incident::Call(lasts) => self.ask(chosen, Want::Call, lasts, Way::Plain),
        }
        self.settle();
    }

    #[doc(hidden)]
    pub fn set_company_policy(&mut self, company: CompanyPolicy) {
        self.company = Arc::new(company);
        self.rules.advance(self.clocks());
        self.rules.set_company_policy(self.company.clone());
        self.settle();
    }

    /// Tells the rules of an edit to the chosen profile.
    fn reconfigure(&mut self) {
        let is_open = self
            .rules
            .configure(&self.profiles[self.chosen], Some(MINUTE));
        assert!(is_open, "the account is the same");
    }

    fn clocks(&self) -> Now {
        Now {
            steady: self.now + self.steady_offset,
            wall: self.now + self.wall_offset,
        }
    }

    fn set_time(&mut self, now: Millis) {
        (self.now, self.findings.now) = (now, now);
    }

    /// Lets time pass for the server alone.
    fn skip(&mut self, time: Millis) {
        let end = self.now + time;
        while let Some(at) = self.network.next_step(false).filter(|at| *at <= end) {
            self.set_time(at);
            self.take_step(at);
        }
        self.set_time(end);
        self.findings.tally.time += time;
        self.callers.skip(time);
        self.tokens.iter_mut().for_each(TokenReferee::disturb);
    }

    /// A kill: whatever is in flight is lost, and only the files and the keyring remain.
    fn restart(&mut self, down: Millis, set_clock: Millis) {
        let files_are_behind = self.rules.storage_problem().is_some();
        (self.tokens.iter_mut()).for_each(|it| it.clock_set(set_clock));
        self.network.hang_up();
        self.callers = Callers::default();
        self.browser.lose_host(self.now, down + 500);
        let back = self.now + down;
        while let Some(at) = self.browser.next_step().filter(|at| *at < back) {
            self.skip((at - self.now).max(0));
            self.browser.step(&mut self.server, self.now);
        }
        self.skip(back - self.now);
        self.wall_offset += set_clock;
        self.steady_offset = self.rng.i64(0..HOUR) - self.now;
        let keyring = &mut self.laptop.keyring;
        self.secrets.killed(files_are_behind, keyring);
        for (referee, profile) in self.tokens.iter_mut().zip(&self.profiles) {
            referee.killed(set_clock < 0, files_are_behind);
            if keyring.is_behind(&profile.id, Slot::Token) {
                referee.promises.clear();
            }
        }
        keyring.lose_memory();
        self.findings.tally.restarts += 1;
        self.start_keeper();
    }

    fn start_keeper(&mut self) {
        let (laptop, seed) = (&self.laptop, self.rng.u64(..));
        self.rules = Accounts::new(self.clocks(), laptop.accounts_file.clone(), seed);
        self.rules.set_company_policy(self.company.clone());
        for profile in &self.profiles {
            let file = laptop.session_files.get(&profile.id).cloned();
            self.rules.open(profile.clone(), Some(MINUTE), Ok(file));
        }
        self.read_keyring();
    }

    fn read_keyring(&mut self) {
        let ids = self.profiles.iter().map(|profile| profile.id.as_str());
        for id in [FAILED_SECRETS].into_iter().chain(ids) {
            self.rules
                .read_keyring(id, self.laptop.keyring.secrets_of(id));
        }
    }

    fn ask(&mut self, profile: usize, want: Want, lasts: Millis, way: Way) {
        self.asked += 1;
        let (id, who) = (&self.profiles[profile].id, self.asked);
        if want == Want::Refresh {
            self.tokens[profile].promises.waive_all();
        }
        let ticket = match way {
            Way::Plain => self.rules.ask(id, who, want),
            Way::ForProgram => self.rules.ask_for_program(id, who, want, "job".into()),
            Way::CheckedCopy => self.rules.ask_for_checked_copy(id, who),
        };
        self.callers.waiting.push(Asker {
            id: who,
            profile,
            want,
            asked_at: self.now,
            since: self.now,
            was_told_why: false,
            lasts,
            ticket,
            way,
        });
    }

    fn take_from_browser(&mut self, method: Method, colleague: bool) {
        if let Some(token) = self.server.browser_sign_in(colleague.into(), self.now) {
            self.sign_in(method, token_text(token), false, false);
        }
    }

    fn mistype(&mut self, method: Method) {
        let typo = Secret::new(format!("typo-{}", self.rng.u64(..)));
        self.sign_in(method, typo, false, false);
    }

    /// A user who `is_sure` of a secret insists on it wherever Roomkey may ask for their word.
    fn sign_in(&mut self, method: Method, secret: Secret, remember: bool, is_sure: bool) {
        if self.secrets.has_order(self.chosen) {
            return;
        }
        let profile = &self.profiles[self.chosen];
        let retry = is_sure && self.secrets.may_need_word(&secret);
        let mut order = user::order(profile, &self.spellings[self.chosen], method, secret);
        (order.remember, order.retry) = (remember, retry);
        self.secrets.ordered(self.chosen, Some(order.clone()));
        self.rules.sign_in(&profile.id, order);
    }

    /// Carries out effects, and all that they lead to at this very moment.
    fn settle(&mut self) {
        loop {
            self.laptop.disk_is_full = self.now < self.disk_full_until;
            self.rules.settle(&mut self.laptop);
            let mut outputs = std::mem::take(&mut self.laptop.outputs);
            // A sign-in's end is judged before what it erased.
            outputs.sort_by_key(|output| matches!(output, Output::SavedSecretErased(_)));
            outputs.into_iter().for_each(|it| self.carry_out(it));
            if let Some(at) = self.network.next_step(true).filter(|at| *at <= self.now) {
                self.take_step(at);
            } else if let Some(due) = self.callers.take_due(self.now) {
                self.take_due(due);
            } else if self.browser.next_step().is_some_and(|at| at <= self.now) {
                self.take_browser_step();
            } else {
                return self.mend_page();
            }
        }
    }

    fn carry_out(&mut self, output: Output) {
        let findings = &mut self.findings;
        match output {
            Output::Send(sending) => self.send(sending),
            Output::Answer(id, answer) => {
                let waiting = &mut self.callers.waiting;
                let Some(index) = waiting.iter().position(|caller| caller.id == id) else {
                    return;
                };
                let (caller, wall) = (waiting.remove(index), self.now + self.wall_offset);
                if let Some(handout) = answer
                    .as_ref()
                    .ok()
                    .filter(|_| self.is_shared(caller.profile))
                {
                    let (token, time) = (token_id(&handout.token), handout.good_until - wall);
                    self.sharing_referee().handed_out(caller.want, token, time);
                }
                let findings = &mut self.findings;
                let result = answer.map(|handout| {
                    let is_guarded = self.profiles[caller.profile].guard;
                    self.tokens[caller.profile].passed_guard(caller.want, is_guarded, findings);
                    let (token, time) = (token_id(&handout.token), handout.good_until - wall);
                    let (promise, life) = ((token, self.now + time), self.switches.life);
                    self.tokens[caller.profile].handed_out(
                        &caller,
                        promise,
                        &self.server,
                        life,
                        findings,
                    );
                    self.callers.begin(&caller, token, self.now);
                    time
                });
                if let Err(failure) = &result {
                    self.tokens[caller.profile].refused(&caller, failure, findings);
                }
                let after = self.now - caller.since;
                self.answers.push(Answer { after, result });
            }
            Output::Wait(id, wait) => {
                let caller = self
                    .callers
                    .waiting
                    .iter_mut()
                    .find(|caller| caller.id == id);
                let told = caller.map(|caller| {
                    caller.was_told_why = true;
                    (caller.profile, caller.want)
                });
                if let Some((profile, Want::AtLeast(_))) = told.filter(|_| wait.yields_to_refresh) {
                    let until = wait.until - self.wall_offset;
                    self.tokens[profile].told_to_wait(until, &self.callers, findings);
                }
                self.waits.push(wait);
            }
            Output::Notify(profile, news) => {
                self.tokens[profile].told(&news, findings);
                self.news.push(news);
            }
            Output::SavedSecretErased(profile) => self.secrets.erased(profile, findings),
            Output::SignedIn(profile, result) => {
                let user = self.tokens[profile]
                    .token
                    .map(|it| self.server.tokens[it].user);
                self.secrets.signed_in(profile, &result, user, findings);
                if let Ok(now_is) = result {
                    self.profiles[profile] = now_is;
                }
            }
            Output::SignedOut(profile) => self.secrets.signed_out(profile),
        }
    }

    fn send(&mut self, sending: Sending) {
        self.judge_sharing(&sending);
        let (now, profile, findings) = (self.now, sending.profile, &mut self.findings);
        let overlaps = self.network.awaited().any(|other| {
            let both_sign_in = other.credentials().and(sending.credentials()).is_some();
            both_sign_in || (other.token().is_some() && other.token() == sending.token())
        });
        findings.require(!overlaps, Violation::TwoRequestsInFlight);
        let someone_waits = self.callers.waiting.iter().any(|it| it.profile == profile);
        let hidden = self.network.hides_server(now);
        self.secrets
            .sending(&sending, someone_waits, hidden, &self.switches, findings);
        self.tokens[profile].sending(&sending, &self.callers, &self.server, findings);

        let call = match sending.errand {
            Errand::Probe => None,
            Errand::SignIn(_) if sending.by_user => Some(Call::UserSignIn(Attempt::Typed)),
            Errand::SignIn(_) => Some(Call::AutoSignIn),
            Errand::Refresh { may_wait, .. } => Some(Call::Refresh { may_wait }),
            Errand::Check(_) | Errand::Follow(_) => Some(Call::Check),
            Errand::LogOut(_) => Some(Call::LogOut),
        };
        self.sent.extend(call.map(|call| (now, call)));
        if matches!(call, Some(Call::Refresh { .. })) {
            self.callers.hold(sending, now);
        } else {
            self.transmit(sending, 0);
        }
    }

    fn transmit(&mut self, sending: Sending, waited: Millis) {
        let failed_before = self.server.failed_sign_ins;
        self.network
            .send(sending.clone(), waited, &mut self.server, self.now);
        if self.server.failed_sign_ins > failed_before {
            self.secrets
                .counted(&sending, &self.server, &mut self.findings);
        }
    }

    fn take_step(&mut self, at: Millis) {
        match self.network.step(at, &mut self.server) {
            Some(Step::Acted(sending, counted)) => {
                let (server, findings) = (&self.server, &mut self.findings);
                if counted {
                    self.secrets.counted(&sending, server, findings);
                }
                for referee in &self.tokens {
                    referee.acted(&sending, &self.callers, server, &self.switches, findings);
                }
            }
            Some(Step::Overdue(sending)) => {
                let failure = Failure::new(Code::Timeout, "No answer yet.", "Wait.");
                self.tokens[sending.profile].overdue(at);
                let id = &self.profiles[sending.profile].id;
                self.rules.overdue(id, sending.ticket, failure);
            }
            Some(Step::Arrived(sending, reply)) => self.deliver(&sending, &reply),
            None => {}
        }
    }

    fn deliver(&mut self, sending: &Sending, reply: &Reply) {
        let (id, route) = (&self.profiles[sending.profile].id, Route::default());
        let taken = self.rules.reply(id, sending.ticket, &route, reply.clone());
        if let (Errand::Follow(token), Some(_), false) = (&sending.errand, taken, sending.by_user) {
            let before = self.tokens[sending.profile].token;
            let user = before.map(|token| self.server.tokens[token].user);
            self.sharing_referee().following(*token, user);
        }
        self.secrets.heard(sending, reply, self.now);
        self.tokens[sending.profile].heard(sending, reply, taken.is_some(), &mut self.findings);
    }

    fn take_due(&mut self, due: Due) {
        match due {
            Due::Poll(profile, want, lasts) => self.ask(profile, want, lasts, Way::Plain),
            Due::ProgramEnded(profile, ticket) => {
                self.tokens[profile].promises.end(ticket);
                self.rules.program_ended(&self.profiles[profile].id, ticket);
            }
            Due::CopyFailed(profile, ticket) => {
                self.tokens[profile].promises.end(ticket);
                self.rules.copy_failed(&self.profiles[profile].id, ticket);
            }
            Due::SlowCallsEnded(profile, token) => {
                let id = &self.profiles[profile].id;
                self.rules.slow_calls_ended(id, &token_text(token));
            }
            Due::Refresh(sending, waited) => self.transmit(sending, waited),
            Due::HeldBack(sending) => self.deliver(&sending, &Reply::HeldBack),
        }
    }
}
