//! The socket and the locks, with both ends in this process.

mod exchange;
#[cfg(unix)]
mod first_protocol;
mod locks;
#[cfg(unix)]
mod refusals;

use std::path::Path;

use roomkey_protocol::internal::{Answer, Home, Reply, Request};
use roomkey_socket::internal::{Listener, Ownership, Responder};
use tokio::runtime::Runtime;

/// Serves until it is dropped.
struct Server {
    home: Home,
    _runtime: Runtime,
    _ownership: Ownership,
}

impl Server {
    fn start(folder: &Path, handle: impl Fn(Request, Responder) + Send + Sync + 'static) -> Self {
        let home = Home::at(folder);
        let ownership = Ownership::try_take(&home).unwrap().unwrap();
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(async { Listener::bind(&home, &ownership).unwrap() });
        runtime.spawn(listener.serve(handle, |_, _| {}));
        Self {
            home,
            _runtime: runtime,
            _ownership: ownership,
        }
    }

    fn replying(folder: &Path, replies: Vec<Reply>) -> Self {
        Self::start(folder, move |_, mut responder| {
            let replies = replies.clone();
            tokio::spawn(async move {
                for reply in &replies {
                    responder.send(reply).await;
                }
            });
        })
    }

    fn agreeable(folder: &Path) -> Self {
        Self::replying(folder, vec![Reply::Answer(Answer::Done)])
    }
}

#[track_caller]
fn assert_answers(home: &Home) {
    let reply = roomkey_socket::internal::ask(home, &Request::OpenWindow);
    assert!(
        matches!(reply, Ok(Reply::Answer(Answer::Done))),
        "{reply:?}"
    );
}
