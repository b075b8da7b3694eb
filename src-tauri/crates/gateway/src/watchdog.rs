//! The time limits of one connection. Calls only count their progress; a slow timer looks at the
//! count, which is cheaper than setting a timer for each call.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::task::Poll;
use std::time::Duration;

use crate::internal::Limits;

#[derive(Default)]
pub(crate) struct Watchdog {
    steps: AtomicU32,
    calls_open: AtomicU32,
    given_up: AtomicBool,
}

/// Marks a call as open until it is dropped.
pub(crate) struct OpenCall(Arc<Watchdog>);

impl Watchdog {
    pub fn open_call(self: &Arc<Self>) -> OpenCall {
        self.calls_open.fetch_add(1, Relaxed);
        self.step();
        OpenCall(self.clone())
    }

    pub fn step(&self) {
        self.steps.fetch_add(1, Relaxed);
    }

    /// Ends when the connection should be closed.
    pub async fn run(&self, limits: &Limits) {
        let tick = limits.first_request.min(limits.idle).min(limits.stalled) / 5;
        let (mut seen, mut quiet) = (0, Duration::ZERO);
        loop {
            tokio::time::sleep(tick).await;
            let steps = self.steps.load(Relaxed);
            quiet = if steps == seen {
                quiet + tick
            } else {
                Duration::ZERO
            };
            seen = steps;
            let in_call = self.calls_open.load(Relaxed) > 0;
            let limit = match (in_call, steps) {
                (true, _) => limits.stalled,
                (false, 0) => limits.first_request,
                (false, _) => limits.idle,
            };
            // A stalled call gets one more tick, in which to tell its client.
            let warned = self.given_up.swap(quiet >= limit, Relaxed);
            if quiet >= limit && (warned || !in_call) {
                return;
            }
        }
    }

    /// None if the call stalled. Must be polled by the task that polls [`Self::run`], after it.
    pub async fn unless_stalled<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let mut work = pin!(work);
        poll_fn(|context| match work.as_mut().poll(context) {
            Poll::Pending if self.given_up.swap(false, Relaxed) => Poll::Ready(None),
            poll => poll.map(Some),
        })
        .await
    }
}

impl OpenCall {
    pub fn step(&self) {
        self.0.step();
    }
}

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.calls_open.fetch_sub(1, Relaxed);
        self.0.step();
    }
}
