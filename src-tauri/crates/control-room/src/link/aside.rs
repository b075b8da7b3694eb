//! Keeps certificate checks off the keeper's one thread.
//!
//! Windows and macOS check a certificate in a blocking call, which takes many seconds when a company
//! network hides the revocation lists. Every `roomkey token` would wait that long too.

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
