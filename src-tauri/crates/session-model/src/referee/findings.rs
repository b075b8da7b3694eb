//! What the referees can find, and what a run exercised.

use roomkey_session::internal::Millis;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Violation {
    DeadTokenHandedOut,
    PromiseOutlastsToken,
    PromiseShorterThanAsked,
    PromiseBroken,
    TwoRequestsInFlight,
    RejectedSecretResent,
    AccountLocked,
    BrowserDisplacedInBackground,
    SignedInAgainstSetting,
    RetryAfterIgnored,
    NotificationStorm,
    CallerNeverAnswered,
    LostToShortOutage,
}

/// More ways to fail the user. Unlike [`Violation`], this list may grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lapse {
    SavedSecretErased,
    GoodSecretWithheld,
    TrySpentOnAnOutage,
    SeveralSessionsNotAskedFor,
    TokenTakenForAnotherUsers,
    PageChangedTheUser,
    RefreshRefusedUntried,
    MarginUsedUp,
    WaitForAnEndedProgram,
    WaitInSilence,
    CallKilledByRefresh,
    HeldAgainForTheSameCall,
    PromisedWhatAPageControls,
    RefreshedUnderAPage,
    PageGivenAnotherSession,
    FollowedAnotherUser,
    SignOutUndone,
    #[doc(hidden)]
    PageThrownOut,
    #[doc(hidden)]
    LoggedOutUnasked,
    #[doc(hidden)]
    ErasedTokenGivenBack,
    #[doc(hidden)]
    TokenUsedAfterLeaving,
    #[doc(hidden)]
    TokenPastTheGuard,
    #[doc(hidden)]
    CopyNotChecked,
}

/// How much a run exercised, so that one which did nothing cannot pass for a clean one.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub time: Millis,
    pub hand_outs: u64,
    pub refreshes: u64,
    pub auto_sign_ins: u64,
    pub failed_requests: u64,
    pub restarts: u64,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.time += other.time;
        self.hand_outs += other.hand_outs;
        self.refreshes += other.refreshes;
        self.auto_sign_ins += other.auto_sign_ins;
        self.failed_requests += other.failed_requests;
        self.restarts += other.restarts;
    }
}

/// The first finding of each list, with its time.
#[derive(Debug, Default)]
pub struct Findings {
    pub now: Millis,
    pub tally: Tally,
    pub violation: Option<(Violation, Millis)>,
    pub lapse: Option<(Lapse, Millis)>,
}

impl Findings {
    pub fn require(&mut self, holds: bool, otherwise: Violation) {
        if !holds {
            self.violation.get_or_insert((otherwise, self.now));
        }
    }

    pub fn expect(&mut self, holds: bool, otherwise: Lapse) {
        if !holds {
            self.lapse.get_or_insert((otherwise, self.now));
        }
    }
}
