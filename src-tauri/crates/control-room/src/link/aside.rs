//! Keeps the OS's blocking calls off the keeper's one thread.
//!
//! Windows and macOS check a certificate in a blocking call, which takes many seconds when a company
//! network hides the revocation lists. Every `roomkey token` would wait that long too.

use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::Plan;

impl Plan {
    /// Runs `work`, which makes a TLS handshake. Dropping the future stops it.
    /// None if the system had no thread to give.
    pub async fn handshaking<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Option<T> {
        if !self.asks_the_os {
            return Some(work.await);
        }
        let (runtime, (mut sender, outcome)) = (Handle::current(), oneshot::channel());
        let run = async move {
            tokio::select! {
                biased;
                () = sender.closed() => {}
                done = work => drop(sender.send(done)),
            }
        };
        let thread = std::thread::Builder::new().name("tls".into());
        thread.spawn(move || runtime.block_on(run)).ok()?;
        outcome.await.ok()
    }
}

/// None if `work` outlasts `limit`. Unlike the runtime's own threads, this one holds up no exit.
pub(super) async fn on_a_thread<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, outcome) = oneshot::channel();
    let thread = std::thread::Builder::new().name("proxy-sign-in".into());
    thread.spawn(move || drop(sender.send(work()))).ok()?;
    tokio::time::timeout(limit, outcome).await.ok()?.ok()
}
