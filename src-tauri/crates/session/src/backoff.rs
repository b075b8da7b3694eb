//! The outage that a session is in, and when the server may be tried again.

use roomkey_protocol::internal::Failure;

use crate::event::Call;
use crate::flights::Flight;
use crate::time::{Life, Millis};

/// An outage that has not yet been seen to end.
#[derive(Debug)]
pub(crate) struct Outage {
    pub failure: Failure,
    pub refresh_failed: bool,
    /// The end of the wait that `Retry-After` asked for. It binds callers too.
    pub not_before: Millis,
    failures: u32,
    last_try: Millis,
    retry_at: Millis,
}

impl Outage {
    /// When the back-off ends. A caller who has `asked` cuts it short.
    pub fn retry_at(&self, asked: bool, life: Life) -> Millis {
        match asked {
            true => self.retry_at.min(self.last_try + life.shortest_pause()),
            false => self.retry_at,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Backoff {
    outage: Option<Outage>,
    jitter: fastrand::Rng,
}

impl Backoff {
    pub fn new(seed: u64) -> Self {
        Self {
            outage: None,
            jitter: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn outage(&self) -> Option<&Outage> {
        self.outage.as_ref()
    }

    /// Each failure doubles the pause, from the `shortest` up to the `longest`.
    pub fn note_failure(
        &mut self,
        flight: &Flight,
        failure: Failure,
        not_before: Millis,
        (shortest, longest): (Millis, Millis),
    ) {
        let before = self.outage.take();
        let failures = before.as_ref().map_or(0, |outage| outage.failures);
        let pause = (shortest << failures.min(16)).min(longest);
        let is_refresh = matches!(flight.call, Call::Refresh { .. });
        self.outage = Some(Outage {
            failure,
            refresh_failed: is_refresh || before.is_some_and(|outage| outage.refresh_failed),
            not_before,
            failures: failures.saturating_add(1),
            last_try: flight.sent,
            retry_at: flight.sent + self.jitter.i64(pause / 2..=pause),
        });
    }

    /// Replaces what the user is told to do about the outage.
    pub fn advise(&mut self, next_step: String) {
        if let Some(outage) = &mut self.outage {
            outage.failure.next = next_step;
        }
    }

    /// Something has changed that may have ended the outage, so the back-off starts again.
    pub fn retry_soon(&mut self, now: Millis) {
        if let Some(outage) = &mut self.outage {
            (outage.failures, outage.retry_at) = (0, now);
        }
    }

    pub fn end(&mut self) {
        self.outage = None;
    }
}
