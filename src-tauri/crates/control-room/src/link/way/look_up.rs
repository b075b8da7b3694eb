//! Asks the OS on a thread, since a script can take for ever, and keeps the answer a while.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roomkey_protocol::internal::{UnixMs, now};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};
use url::Url;

use super::found::Found;

/// From the start of a look-up. After that, nobody waits for it.
const PATIENCE: Duration = Duration::from_secs(4);
const KEEP_MS: u64 = 30_000;

/// Asks the OS for a server's proxies, and blocks. Before it runs a proxy script, it gives the
/// callback the answer to use if the script never ends.
type Resolver = fn(&Url, &dyn Fn(Found)) -> Found;

/// By the server's origin.
static LOOK_UPS: Mutex<BTreeMap<String, LookUp>> = Mutex::new(BTreeMap::new());

#[derive(Clone)]
struct LookUp {
    stamp: String,
    deadline: Instant,
    progress: watch::Receiver<Progress>,
}

#[derive(Default)]
struct Progress {
    found: Found,
    ended_at: Option<UnixMs>,
}

/// An answer is used again only under the same `stamp`, which stands for the OS's settings.
pub(super) async fn ask(server: &Url, stamp: String, resolver: Resolver) -> Found {
    let mut look_up = {
        let mut all = look_ups();
        let is_fresh = |at: UnixMs| now().abs_diff(at) < KEEP_MS;
        all.retain(|_, it| it.progress.borrow().ended_at.is_none_or(is_fresh));
        match all.get(server.as_str()).filter(|it| it.stamp == stamp) {
            Some(kept) => kept.clone(),
            None => {
                let started = start(server.clone(), stamp, resolver);
                all.insert(server.to_string(), started.clone());
                started
            }
        }
    };
    let ended = look_up.progress.wait_for(|it| it.ended_at.is_some());
    drop(timeout_at(look_up.deadline, ended).await);
    look_up.progress.borrow().found.clone()
}

/// Drops the kept answer for `server`, since the network may have changed. A look-up that is still
/// running stays, so that look-ups do not pile up.
pub(in crate::link) fn forget(server: &Url) {
    look_ups()
        .retain(|origin, it| origin != server.as_str() || it.progress.borrow().ended_at.is_none());
}

fn start(server: Url, stamp: String, resolver: Resolver) -> LookUp {
    let (sender, progress) = watch::channel(Progress::default());
    let unstarted = sender.clone();
    let run = move || {
        let found = resolver(&server, &|found| sender.send_modify(|it| it.found = found));
        let ended_at = Some(now());
        sender.send_replace(Progress { found, ended_at });
    };
    let thread = std::thread::Builder::new().name("proxy-look-up".into());
    if thread.spawn(run).is_err() {
        unstarted.send_modify(|it| it.ended_at = Some(0));
    }
    LookUp {
        stamp,
        deadline: Instant::now() + PATIENCE,
        progress,
    }
}

fn look_ups() -> MutexGuard<'static, BTreeMap<String, LookUp>> {
    LOOK_UPS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

    use super::*;

    fn naming(proxy: impl ToString) -> Found {
        Found {
            entries: vec![Some(proxy.to_string())],
            ..Found::default()
        }
    }

    #[tokio::test]
    async fn an_answer_is_kept_until_the_settings_change_or_a_connection_fails() {
        static ASKED: AtomicU32 = AtomicU32::new(0);
        let server = "https://kept.test".parse().unwrap();
        let asking = |stamp: &str| {
            ask(&server, stamp.into(), |_, _| {
                naming(ASKED.fetch_add(1, SeqCst))
            })
        };
        assert_eq!(asking("home").await, naming(0));
        assert_eq!(asking("home").await, naming(0));
        assert_eq!(asking("vpn").await, naming(1));
        forget(&server);
        assert_eq!(asking("vpn").await, naming(2));
    }

    #[tokio::test]
    async fn an_endless_script_is_run_once_and_its_fallback_is_used() {
        static ASKED: AtomicU32 = AtomicU32::new(0);
        let server = "https://endless.test".parse().unwrap();
        for _ in 0..3 {
            let found = ask(&server, String::new(), |_, meanwhile| {
                ASKED.fetch_add(1, SeqCst);
                meanwhile(naming("manual"));
                loop {
                    std::thread::park();
                }
            });
            assert_eq!(found.await, naming("manual"));
            forget(&server);
        }
        assert_eq!(ASKED.load(SeqCst), 1);
    }
}
