//! The safeguards of the rules, and how to undo each.

pub struct Safeguard {
    pub name: &'static str,
    /// A rule that is guarded twice takes two edits to undo.
    pub edits: &'static [Edit],
    /// What the referee must find without it.
    pub finding: &'static str,
}

pub struct Edit {
    /// The path from the `session` crate's `src`.
    pub file: &'static str,
    pub code: &'static str,
    pub undone: &'static str,
}

pub const SAFEGUARDS: &[Safeguard] = &[
    Safeguard {
        name: "A person's copy is checked first",
        edits: &[Edit {
            file: "rulings.rs",
            code: "is_worth_it && now < *until",
            undone: "is_worth_it && now > *until + 60_000",
        }],
        finding: "CopyNotChecked",
    },
    Safeguard {
        name: "A rejected secret is not sent again",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "Some(Verdict::Rejected) => Some(words::was_rejected(method)),",
            undone: "Some(Verdict::Rejected) => None,",
        }],
        finding: "RejectedSecretResent",
    },
    Safeguard {
        name: "A rejected secret is not sent again after a restart",
        edits: &[Edit {
            file: "accounts/failed.rs",
            code: "words.clone().filter_map(parse)",
            undone: "words.clone().filter_map(parse).take(0)",
        }],
        finding: "RejectedSecretResent",
    },
    Safeguard {
        name: "A secret that may have failed does not get the last try",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "last_try.then(|| words::may_have_failed(method))",
            undone: "None",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "A pasted token clears no strikes",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "if let Some(allowed) = granted.multi_session {",
            undone: "self.strikes.note_success(&account_of(profile), None); if let Some(allowed) = granted.multi_session {",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "Typos do not cost the saved key",
        edits: &[Edit {
            file: "accounts/profile/mod.rs",
            code: "old.method != credentials.method",
            undone: "old.method != credentials.method && !self.session.situation().standing.withholds_secret()",
        }],
        finding: "SavedSecretErased",
    },
    Safeguard {
        name: "A try is spent only once Control Room answers",
        edits: &[Edit {
            file: "accounts/turns.rs",
            code: "Stage::Queued => Ruling::Proceed(Stage::ToProbe),\n                _ =>",
            undone: "_ =>",
        }],
        finding: "TrySpentOnAnOutage",
    },
    Safeguard {
        name: "A success clears the strikes of all the account's profiles",
        edits: &[Edit {
            file: "accounts/profile/mod.rs",
            code: "standing.rejected = self.saved_rejected;",
            undone: "standing.rejected = self.saved_rejected; standing.strikes = standing.strikes.max(self.session.situation().standing.strikes);",
        }],
        finding: "GoodSecretWithheld",
    },
    Safeguard {
        name: "A disk error costs no try",
        edits: &[Edit {
            file: "accounts/turns.rs",
            code: "            delivery: Delivery::NotActedOn,\n",
            undone: "delivery: Delivery::Errored,",
        }],
        finding: "GoodSecretWithheld",
    },
    Safeguard {
        name: "A typo does not drop multipleLogin",
        edits: &[Edit {
            file: "accounts/turns.rs",
            code: "self.tries.strikes.multi_session(&sign_in.account)",
            undone: "self.tries.strikes.multi_session(&sign_in.account).filter(|_| self.tries.strikes.count(&sign_in.account) == 0)",
        }],
        finding: "SeveralSessionsNotAskedFor",
    },
    Safeguard {
        name: "A twin's sign-in puts the token in doubt",
        edits: &[Edit {
            file: "token.rs",
            code: "self.distrust(Trust::Withheld);",
            undone: "",
        }],
        finding: "DeadTokenHandedOut",
    },
    Safeguard {
        name: "No automatic sign-in ends a twin's session",
        edits: &[Edit {
            file: "sign_in.rs",
            code: "twin_in_the_way(session).is_some()",
            undone: "false",
        }],
        finding: "PromiseBroken",
    },
    Safeguard {
        name: "A late refresh is listened to",
        edits: &[Edit {
            file: "schedule.rs",
            code: "(limit(left / 5), limit(left))",
            undone: "(limit(0), limit(0))",
        }],
        finding: "LostToShortOutage",
    },
    Safeguard {
        name: "A refresh that may still take effect leaves the token in doubt",
        edits: &[Edit {
            file: "token.rs",
            code: "_ => Trust::MaybeReplaced,",
            undone: "_ => Trust::Withheld,",
        }],
        finding: "DeadTokenHandedOut",
    },
    Safeguard {
        name: "Retry-After leaves one try before the deadline",
        edits: &[Edit {
            file: "situation.rs",
            code: "asked_for.min(issued + age)",
            undone: "asked_for",
        }],
        finding: "LostToShortOutage",
    },
    Safeguard {
        name: "A refresh at the user's word overrides Retry-After",
        edits: &[Edit {
            file: "rulings.rs",
            code: "want != Want::Refresh && session.barred_until() > now",
            undone: "session.barred_until() > now",
        }],
        finding: "RefreshRefusedUntried",
    },
    Safeguard {
        name: "A polling script leaves a quarter of the lifetime",
        edits: &[Edit {
            file: "rulings.rs",
            code: "life.usual_limit().max(promised)",
            undone: "life.deadline()",
        }],
        finding: "MarginUsedUp",
    },
    Safeguard {
        name: "An ended program's promise gives way",
        edits: &[Edit {
            file: "promises.rs",
            code: "Want::AtLeast(_) => self.ended = 0,",
            undone: "",
        }],
        finding: "WaitForAnEndedProgram",
    },
    Safeguard {
        name: "A refresh waits for calls under way",
        edits: &[Edit {
            file: "schedule.rs",
            code: "least_wait.max(life.deadline() - token.age(now))",
            undone: "0",
        }],
        finding: "CallKilledByRefresh",
    },
    Safeguard {
        name: "A caller behind a long call is told why",
        edits: &[Edit {
            file: "callers.rs",
            code: "if self.told.as_ref().is_some_and(knows) {",
            undone: "if self.told.as_ref().is_some_and(knows) || obstacle == Obstacle::Call {",
        }],
        finding: "WaitInSilence",
    },
    Safeguard {
        name: "Others are not held again for the same call",
        edits: &[Edit {
            file: "accounts/reply.rs",
            code: "until: Millis::MAX",
            undone: "until: Millis::MIN",
        }],
        finding: "HeldAgainForTheSameCall",
    },
    Safeguard {
        name: "A nameless token's subject is compared",
        edits: &[Edit {
            file: "accounts/identity.rs",
            code: "let id = granted.user_id.as_deref();",
            undone: "let id: Option<&str> = None;",
        }],
        finding: "TokenTakenForAnotherUsers",
    },
    Safeguard {
        name: "The sign-in page changes no profile's user",
        edits: &[Edit {
            file: "accounts/twins.rs",
            code: "(ordered.method.is_web() || starts_sharing) &&",
            undone: "false &&",
        }],
        finding: "PageChangedTheUser",
    },
    Safeguard {
        name: "An open page is left to renew its token",
        edits: &[Edit {
            file: "schedule.rs",
            code: "let due = due.max(session.pages.left_to_page(token, life));",
            undone: "",
        }],
        finding: "RefreshedUnderAPage",
    },
    Safeguard {
        name: "Nothing is promised of a page's token",
        edits: &[Edit {
            file: "rulings.rs",
            code: "true => Want::Call,",
            undone: "true => want,",
        }],
        finding: "PromisedWhatAPageControls",
    },
    Safeguard {
        name: "A page is given no token of another session",
        edits: &[Edit {
            file: "accounts/browser_record.rs",
            code: "self.held.clear();",
            undone: "",
        }],
        finding: "PageGivenAnotherSession",
    },
    Safeguard {
        name: "A sign-out in the page is not undone",
        edits: &[
            Edit {
                file: "sign_in.rs",
                code: "_ if pages.erased_token || pages.are_being_left => None,",
                undone: "_ if pages.are_being_left => None,",
            },
            Edit {
                file: "session.rs",
                code: "if is_over && self.pages.report().erased_token",
                undone: "if false && is_over && self.pages.report().erased_token",
            },
        ],
        finding: "SignOutUndone",
    },
    Safeguard {
        name: "A token that a page keeps in memory is replaced too",
        edits: &[Edit {
            file: "accounts/browser.rs",
            code: "sent.filter(|(token, _)| !self.holds(Some(token)))",
            undone: "sent.take(0)",
        }],
        finding: "PageThrownOut",
    },
    Safeguard {
        name: "An erased token is no sign-out",
        edits: &[Edit {
            file: "accounts/profile/parting.rs",
            code: "self.session.tell(News::KeptForScripts);",
            undone: "self.session.sign_out(now);",
        }],
        finding: "LoggedOutUnasked",
    },
    Safeguard {
        name: "An erased token is not given back",
        edits: &[Edit {
            file: "accounts/browser_record.rs",
            code: "!self.is_erased || self.is_put_back || self.witnesses",
            undone: "true || self.witnesses",
        }],
        finding: "ErasedTokenGivenBack",
    },
    Safeguard {
        name: "A profile that stops sharing lets go of the token",
        edits: &[Edit {
            file: "accounts/browser_record.rs",
            code: "self.is_borrowed = !self.held.is_empty();",
            undone: "",
        }],
        finding: "TokenUsedAfterLeaving",
    },
    Safeguard {
        name: "A script that still waits when the guard closes gets no token",
        edits: &[Edit {
            file: "accounts/profile/mod.rs",
            code: "if self.guard.is_closed() {",
            undone: "if false {",
        }],
        finding: "TokenPastTheGuard",
    },
    Safeguard {
        name: "Only one profile has the browser's session",
        edits: &[Edit {
            file: "accounts/twins.rs",
            code: "let other = profiles.iter().find(has_it)?;",
            undone: "let other = profiles.iter().find(has_it).filter(|_| false)?;",
        }],
        finding: "TwoRequestsInFlight",
    },
    Safeguard {
        name: "Strikes count across the spellings of a name",
        edits: &[Edit {
            file: "accounts/strikes.rs",
            code: "counts.fold(0, u8::saturating_add)",
            undone: "counts.take(1).sum()",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "Failed secrets count across the spellings of a name",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "verdicts.max()",
            undone: "{ drop(verdicts); self.failed.verdict_on(marks, marks.account()) }",
        }],
        finding: "RejectedSecretResent",
    },
    Safeguard {
        name: "Sign-ins take turns across the spellings of a name",
        edits: &[Edit {
            file: "accounts/turns.rs",
            code: "aliases.may_be_same(&sign_in.account, &it.account)",
            undone: "sign_in.account == it.account",
        }],
        finding: "TwoRequestsInFlight",
    },
    Safeguard {
        name: "A name that has never signed in counts as perhaps the account",
        edits: &[Edit {
            file: "accounts/identity.rs",
            code: "name != profile.user && !name.is_empty()",
            undone: "false",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "A look-alike's old strikes do not outlast a success",
        edits: &[Edit {
            file: "accounts/strikes.rs",
            code: ".filter(|_| entry.strikes > 0)",
            undone: ".filter(|_| false)",
        }],
        finding: "GoodSecretWithheld",
    },
    Safeguard {
        name: "The last try needs the user's word while the keyring is locked",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "self.failed.is_read() && ",
            undone: "",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "The last try needs the user's word after the keyring lost a write",
        edits: &[Edit {
            file: "accounts/tries.rs",
            code: "self.strikes.note_gap_in_list();",
            undone: "",
        }],
        finding: "AccountLocked",
    },
    Safeguard {
        name: "Each copy that fails takes its promise back",
        edits: &[Edit {
            file: "promises.rs",
            code: "self.copies.retain(|(copy, _)| *copy != Some(ticket));",
            undone: "self.copies.pop_if(|(copy, _)| *copy == Some(ticket));",
        }],
        finding: "WaitForAnEndedProgram",
    },
    Safeguard {
        name: "A copy that fails restores the promise to the one before",
        edits: &[Edit {
            file: "promises.rs",
            code: "self.copies.push((Some(ticket), age));",
            undone: "self.copies = vec![(Some(ticket), age)];",
        }],
        finding: "PromiseBroken",
    },
    Safeguard {
        name: "No promise reaches past the deadline",
        edits: &[Edit {
            file: "rulings.rs",
            code: "Want::Copy => (life.deadline(), life.deadline()),",
            undone: "Want::Copy => (life.whole(), life.whole()),",
        }],
        finding: "PromiseOutlastsToken",
    },
    Safeguard {
        name: "A caller who names a time gets no less",
        edits: &[Edit {
            file: "rulings.rs",
            code: "Want::AtLeast(asked) => (asked, true),",
            undone: "Want::AtLeast(asked) => (asked, false),",
        }],
        finding: "PromiseShorterThanAsked",
    },
    Safeguard {
        name: "A user with one session is signed in only when they ask",
        edits: &[Edit {
            file: "sign_in.rs",
            code: " if multi_session || asked =>",
            undone: " =>",
        }],
        finding: "BrowserDisplacedInBackground",
    },
    Safeguard {
        name: "The setting `never` leaves every sign-in to the user",
        edits: &[Edit {
            file: "sign_in.rs",
            code: "(AutoSignIn::Never, _) | (_, Reason::Rejected) => None,",
            undone: "(_, Reason::Rejected) => None, (AutoSignIn::Never, _) => Some(Millis::MIN),",
        }],
        finding: "SignedInAgainstSetting",
    },
    Safeguard {
        name: "Retry-After is honoured",
        edits: &[Edit {
            file: "schedule.rs",
            code: "at.max(session.barred_until())",
            undone: "at",
        }],
        finding: "RetryAfterIgnored",
    },
    Safeguard {
        name: "A failing refresh is told once",
        edits: &[Edit {
            file: "news.rs",
            code: "outage.refresh_failed && told == Told::Nothing",
            undone: "outage.refresh_failed && told <= Told::Failing",
        }],
        finding: "NotificationStorm",
    },
    Safeguard {
        name: "A caller is refused when no sign-in may be made",
        edits: &[Edit {
            file: "rulings.rs",
            code: "_ => Ruling::Refuse(words::loss(session, *reason)),",
            undone: "_ => Ruling::Wait(None),",
        }],
        finding: "CallerNeverAnswered",
    },
    Safeguard {
        name: "Another user's token is not taken from a page",
        edits: &[
            Edit {
                file: "accounts/browser.rs",
                code: "ours.user_id.is_some() && self.seen.user_id.as_ref() == ours.user_id",
                undone: "self.seen.token.is_some()",
            },
            Edit {
                file: "accounts/profile/following.rs",
                code: " && granted.user_id == self.stored.user_id",
                undone: "",
            },
        ],
        finding: "FollowedAnotherUser",
    },
];
