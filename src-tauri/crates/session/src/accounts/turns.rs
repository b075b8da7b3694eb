//! The sign-ins of all profiles. Those of one account take turns, and each is judged anew when
//! its turn comes, since the one before may have used up a try or taken the account's one session.

use roomkey_protocol::internal::{Code, Credentials, Delivery, Failure, Method};

use super::effects::Effects;
use super::failed::Verdict;
use super::identity::{Whose, owner_of_pasted};
use super::profile::ProfileState;
use super::reply::{Granted, Reply};
use super::saved::Saved;
use super::sign_in::{SignIn, Stage};
use super::tries::Tries;
use super::twins::{self, may_displace, owner, users_of};
use super::words;
use crate::event::{Attempt, Call, Outcome, Ticket};
use crate::sign_in::is_still_allowed;
use crate::standing::{STRIKE_LIMIT, Standing};
use crate::time::Now;

pub(super) struct Turns {
    pub tries: Tries,
    /// Oldest first.
    sign_ins: Vec<SignIn>,
    stamps: fastrand::Rng,
}

enum Ruling {
    Wait,
    Proceed(Stage),
    /// The failure is what to tell the user, if it was their sign-in.
    Withhold(Option<Failure>),
}

impl Turns {
    pub fn new(tries: Tries, seed: u64) -> Self {
        Self {
            tries,
            sign_ins: Vec::new(),
            stamps: fastrand::Rng::with_seed(seed),
        }
    }

    /// The profile is gone. A secret that is on its way still counts for its account.
    pub fn forget_profile(&mut self, id: &str) {
        self.sign_ins
            .retain(|it| !it.is_of(id) || it.stage == Stage::Sent);
        for sign_in in self.sign_ins.iter_mut().filter(|it| it.is_of(id)) {
            sign_in.id = None;
        }
    }

    /// Lets every session draw the consequences of what its account and its twins have done.
    pub fn inform<C: Clone>(&self, now: Now, profiles: &mut [ProfileState<C>]) {
        let alone = twins::surely_alone(profiles);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, is_alone) in alone.iter().enumerate() {
                if profiles[index].is_started() && self.inform_one(now, index, *is_alone, profiles)
                {
                    profiles[index].session.tick(now);
                    changed = true;
                }
            }
        }
    }

    fn inform_one<C: Clone>(
        &self,
        now: Now,
        index: usize,
        is_alone: bool,
        profiles: &mut [ProfileState<C>],
    ) -> bool {
        let profile = &profiles[index];
        let stored = profile.stored();
        let (strikes, account) = (&self.tries.strikes, stored.account());
        // Until its reply comes, a try counts only in the file.
        let is_pending = |it: &SignIn| {
            it.is_counted_ahead() && strikes.aliases().may_be_same(account, &it.account)
        };
        let pending = self.sign_ins.iter().any(is_pending);
        let verdict = (stored.saved()).and_then(|saved| self.tries.verdict_on(&saved.marks));
        let standing = Standing {
            rejected: verdict == Some(Verdict::Rejected),
            strikes: strikes.count(account).saturating_sub(pending.into()),
            multi_session: strikes.multi_session(account),
        };

        let twins = twins::news_for(index, is_alone, profiles, &self.sign_ins, strikes.aliases());
        let twin_shares = twins::another_shares(index, profiles);
        let profile = &mut profiles[index];
        profile.learn(standing, twins) | profile.follow_pages(now, twin_shares)
    }

    /// Takes one step with one sign-in, if any can. Returns whether one did.
    pub fn advance<C: Clone>(&mut self, now: Now, profiles: &mut [ProfileState<C>]) -> bool {
        for profile in profiles.iter_mut() {
            if let Some(sign_in) = profile.begin_order(now) {
                if let Some(by_user) = &sign_in.by_user {
                    self.tries.strikes.introduce(&by_user.profile);
                }
                self.sign_ins.push(sign_in);
                return true;
            }
            let is_automatic =
                |it: &SignIn| it.is_of(&profile.profile().id) && it.by_user.is_none();
            if call_of(profile) == Some(Call::AutoSignIn) && !self.sign_ins.iter().any(is_automatic)
            {
                match profile.automatic_sign_in() {
                    Some(sign_in) => self.sign_ins.push(sign_in),
                    None => profile.session.finish(now, Outcome::Withheld),
                }
                return true;
            }
        }
        for index in 0..self.sign_ins.len() {
            let Some(at) = owner(&self.sign_ins[index], profiles) else {
                continue;
            };
            match self.rule_on(&self.sign_ins[index], &profiles[at]) {
                // The probe's answer will be old news by then.
                Ruling::Wait if self.sign_ins[index].stage == Stage::Probed => {
                    self.proceed(index, Stage::Queued)
                }
                Ruling::Wait => continue,
                Ruling::Proceed(stage) => self.proceed(index, stage),
                Ruling::Withhold(failure) => {
                    let sign_in = self.sign_ins.remove(index);
                    fail(now, &sign_in, &mut profiles[at], failure, Outcome::Withheld);
                }
            }
            return true;
        }
        false
    }

    fn rule_on<C: Clone>(&self, sign_in: &SignIn, profile: &ProfileState<C>) -> Ruling {
        let session = profile.session.situation();
        if sign_in.stage >= Stage::ToSend {
            return Ruling::Wait;
        }
        let Some(by_user) = &sign_in.by_user else {
            return match sign_in.stage {
                // Its reply may hold a `Retry-After`.
                Stage::Probing if !session.closing => Ruling::Wait,
                _ if !is_still_allowed(&session) => Ruling::Withhold(None),
                _ if self.must_wait(sign_in) || session.twins.signing_in.is_some() => Ruling::Wait,
                _ if session.twins.being_checked => Ruling::Wait,
                // What stands in for Control Room in an outage must not use up a try.
                Stage::Queued => Ruling::Proceed(Stage::ToProbe),
                _ => Ruling::Proceed(Stage::ToSend),
            };
        };
        if !matches!(call_of(profile), Some(Call::UserSignIn(_))) || self.must_wait(sign_in) {
            return Ruling::Wait;
        }
        let Some(it) = sign_in.counted_as.as_ref().filter(|_| !by_user.retry) else {
            return Ruling::Proceed(Stage::ToSend);
        };
        let method = sign_in.credentials.method;
        let objection = if by_user.uses_saved && session.standing.withholds_secret() {
            Some(words::saved_has_failed())
        } else if by_user.attempt == Attempt::Saved && profile.saved_is_rejected() {
            Some(words::was_rejected(method))
        } else {
            self.tries.objection(it, method)
        };
        let wary = session.outage.is_some() || self.tries.strikes.count(&sign_in.account) > 0;
        match objection {
            Some(failure) => Ruling::Withhold(Some(failure)),
            None if wary && sign_in.stage == Stage::Queued => Ruling::Proceed(Stage::ToProbe),
            None => Ruling::Proceed(Stage::ToSend),
        }
    }

    /// Whether its own probe is under way, or a request of another sign-in to its account.
    fn must_wait(&self, sign_in: &SignIn) -> bool {
        let aliases = self.tries.strikes.aliases();
        self.sign_ins.iter().any(|it| {
            aliases.may_be_same(&sign_in.account, &it.account)
                && !matches!(it.stage, Stage::Queued | Stage::Probed)
        })
    }

    fn proceed(&mut self, index: usize, stage: Stage) {
        let sign_in = &mut self.sign_ins[index];
        sign_in.stage = stage;
        if stage == Stage::ToSend {
            sign_in.credentials.multi_session = self.tries.strikes.multi_session(&sign_in.account);
            if let Some(it) = &mut sign_in.counted_as {
                self.tries.count_ahead(it);
            }
        }
    }

    /// Ends an automatic sign-in that the files do not know of, since each restart would send it
    /// again. Returns whether there was one.
    pub fn stop_unrecorded<C: Clone>(
        &mut self,
        now: Now,
        profiles: &mut [ProfileState<C>],
    ) -> bool {
        let unrecorded = self.sign_ins.iter().enumerate().find_map(|(index, it)| {
            if it.stage != Stage::ToSend || it.by_user.is_some() {
                return None;
            }
            let concerned = profiles.iter().filter(|profile| {
                it.is_of(&profile.profile().id)
                    || may_displace(it, profile, profiles, self.tries.strikes.aliases())
            });
            let mut problems = concerned.filter_map(|profile| profile.stored().problem());
            let problem = self.tries.strikes.problem().or(problems.next())?;
            Some((index, words::cannot_count(problem)))
        });
        let Some((index, failure)) = unrecorded else {
            return false;
        };
        let reply = Reply::Outage {
            failure,
            retry_after: None,
            delivery: Delivery::NotActedOn,
        };
        let sign_in = self.sign_ins.remove(index);
        self.conclude(now, &sign_in, reply, profiles);
        true
    }

    pub fn send<C: Clone>(
        &mut self,
        profiles: &mut [ProfileState<C>],
        tickets: &mut Ticket,
        effects: &mut impl Effects<C>,
    ) {
        for sign_in in &mut self.sign_ins {
            if matches!(sign_in.stage, Stage::ToProbe | Stage::ToSend)
                && let Some(at) = owner(sign_in, profiles)
            {
                let session = &mut profiles[at].session;
                session.note_sent_now();
                sign_in.send(
                    tickets.issue(),
                    session.situation().life.patience(),
                    effects,
                );
            }
        }
    }

    pub fn awaits(&self, ticket: Ticket) -> bool {
        self.sign_ins.iter().any(|it| it.ticket == Some(ticket))
    }

    pub fn reply<C: Clone>(
        &mut self,
        now: Now,
        ticket: Ticket,
        mut reply: Reply,
        profiles: &mut [ProfileState<C>],
    ) -> Option<Whose> {
        let index = (self.sign_ins.iter()).position(|it| it.ticket == Some(ticket))?;
        if self.sign_ins[index].stage == Stage::Sent {
            let sign_in = self.sign_ins.remove(index);
            return self.conclude(now, &sign_in, reply, profiles);
        }
        let Reply::Outage { delivery, .. } = &mut reply else {
            self.sign_ins[index].stage = Stage::Probed;
            return None;
        };
        *delivery = Delivery::NotActedOn;
        let sign_in = self.sign_ins.remove(index);
        let (at, failure) = (owner(&sign_in, profiles)?, reply.failure().cloned());
        fail(
            now,
            &sign_in,
            &mut profiles[at],
            failure,
            reply.into_outcome(),
        );
        None
    }

    /// Draws the consequences of a sign-in that was counted.
    fn conclude<C: Clone>(
        &mut self,
        now: Now,
        sign_in: &SignIn,
        reply: Reply,
        profiles: &mut [ProfileState<C>],
    ) -> Option<Whose> {
        let by_user = sign_in.by_user.is_some();
        let counted = sign_in.counted_as.as_ref();
        let Credentials {
            method, mfa_code, ..
        } = &sign_in.credentials;
        // With a one-time code, the saved key would look like another.
        if let (Some(it), Reply::Granted(_), Method::ApiKey, None) =
            (counted, &reply, method, mfa_code)
        {
            let saved = profiles.iter().filter_map(|it| it.stored().saved());
            self.tries.note_key_worked(it, saved);
        }
        let verdict = counted.and_then(|it| self.tries.settle(it, &reply, by_user));
        let may_have_worked = match &reply {
            Reply::Outage { delivery, .. } => *delivery == Delivery::Unknown,
            other => matches!(other, Reply::Granted(_)),
        };
        let aliases = self.tries.strikes.aliases();
        for at in 0..profiles.len() {
            if may_have_worked && may_displace(sign_in, &profiles[at], profiles, aliases) {
                profiles[at].note_twin_sign_in();
            }
        }

        // Any other sign-in on its way to this server may turn out to be for the same user.
        for other in self.sign_ins.iter().filter(|_| may_have_worked) {
            if other.route.url == sign_in.route.url
                && let Some(at) = owner(other, profiles)
            {
                profiles[at].session.note_sign_in_to_server();
            }
        }

        let at = owner(sign_in, profiles)?;
        if let Reply::Granted(granted) = &reply {
            if let Some(failure) = twins::objection(sign_in, granted, at, profiles) {
                if sign_in.credentials.method.is_web() {
                    profiles[at].end_session(granted.token.clone(), &sign_in.route);
                }
                fail(
                    now,
                    sign_in,
                    &mut profiles[at],
                    Some(failure),
                    Outcome::Withheld,
                );
                return None;
            }
            let whose = self.take_grant(sign_in, granted, at, profiles);
            self.inform_one(now, at, false, profiles);
            profiles[at].session.finish(now, reply.into_outcome());
            return Some(whose);
        }
        let strikes = self.tries.strikes.count(&sign_in.account);
        let failure = reply.failure().cloned().map(|mut failure| {
            if verdict.is_some() && strikes >= STRIKE_LIMIT && failure.code != Code::CodeNeeded {
                failure.cause += &format!(" That makes {strikes} failed sign-ins in a row.");
            }
            failure
        });
        let outcome = match verdict {
            Some(Verdict::WantsCode) => Outcome::Withheld,
            _ => reply.into_outcome(),
        };
        self.inform_one(now, at, false, profiles);
        fail(now, sign_in, &mut profiles[at], failure, outcome);
        None
    }

    fn take_grant<C: Clone>(
        &mut self,
        sign_in: &SignIn,
        granted: &Granted,
        at: usize,
        profiles: &mut [ProfileState<C>],
    ) -> Whose {
        let before = profiles[at].stored();
        let (account_before, id_before) = (before.account().to_owned(), before.user_id.clone());
        let is_pasted = sign_in.credentials.method.takes_token();
        if !profiles[at].has_token(&granted.token) {
            profiles[at].begin_another_session(&granted.token);
        }
        if let Some(by_user) = &sign_in.by_user {
            let mut user = by_user.profile.user.clone();
            if is_pasted {
                user = owner_of_pasted(
                    granted,
                    &user,
                    &users_of(&by_user.profile.url, at, profiles),
                );
            }
            let stamp = format!("{:08x}", self.stamps.u32(..));
            profiles[at].adopt(sign_in, by_user, user, &stamp);
        }
        profiles[at].take_token(granted);
        self.tries.learn_of(profiles[at].profile(), granted);

        let aliases = self.tries.strikes.aliases();
        let has_worked = |saved: &Saved| {
            sign_in.counted_as.as_ref().is_some_and(|it| {
                it.marks().are_of_same_secret(&saved.marks)
                    && aliases.may_be_same(&sign_in.account, &saved.account)
            })
        };
        for other in 0..profiles.len() {
            // Only now is it known whose a pasted token is.
            if other != at && profiles[other].is_twin_of(&profiles[at]) {
                profiles[other].note_twin_sign_in();
            }
            if profiles[other].stored().saved().is_some_and(has_worked) {
                profiles[other].clear_rejection();
            }
        }

        let same_id = id_before
            .zip(granted.user_id.as_ref())
            .map(|(old, new)| old == *new);
        let is_named = !is_pasted || granted.username.is_some();
        if profiles[at].stored().account() == account_before && same_id.unwrap_or(is_named) {
            Whose::SameUser
        } else {
            Whose::AnotherUser
        }
    }
}

fn call_of<C: Clone>(profile: &ProfileState<C>) -> Option<Call> {
    profile.session.situation().flights.call()
}

fn fail<C: Clone>(
    now: Now,
    sign_in: &SignIn,
    profile: &mut ProfileState<C>,
    failure: Option<Failure>,
    outcome: Outcome,
) {
    profile.session.finish(now, outcome);
    if let Some((by_user, failure)) = sign_in.by_user.as_ref().zip(failure) {
        profile.orders.end_sign_in(by_user.order, Err(failure));
    }
}
