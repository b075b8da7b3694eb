//! Starts and stops the keeper, and is the handle to a running one.

use std::sync::{Arc, OnceLock, mpsc as handshake};

use roomkey_protocol::{Answer, Code, Command, Failure, Home, Reply, Snapshot};
use roomkey_socket::Listener;
use tokio::sync::{mpsc, watch};

use crate::Desktop;
use crate::claim::{Claim, claim};
use crate::core::{self, Core};
use crate::serve::Farewell;

pub struct Options {
    pub home: Home,
    /// None makes this keeper the headless agent.
    pub desktop: Option<Arc<dyn Desktop>>,
    /// Without it, secrets stay in memory.
    pub use_keyring: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("Roomkey is already running.")]
    AlreadyRunning,
    #[error(transparent)]
    Failed(#[from] Failure),
}

#[derive(Clone)]
pub struct Keeper {
    core: Arc<Core>,
    runtime: tokio::runtime::Handle,
    snapshots: watch::Receiver<Arc<Snapshot>>,
    stopped: Arc<OnceLock<()>>,
}

impl Keeper {
    /// Becomes the user's one keeper, on a thread of its own. A tray app takes over from an agent.
    pub fn start(options: Options) -> Result<Self, StartError> {
        let claim = claim(&options)?;
        let (started, start) = handshake::channel();
        let thread = std::thread::Builder::new()
            .name("keeper".into())
            .spawn(move || {
                let stopped = SetOnDrop(Arc::default());
                match tokio::runtime::Builder::new_current_thread()
                    .enable_all()
                    .build()
                {
                    Ok(runtime) => {
                        runtime.block_on(run(options, claim, stopped.0.clone(), started));
                        // A clipboard or name look-up that hangs must not keep the process alive.
                        runtime.shutdown_background();
                    }
                    Err(error) => drop(started.send(Err(cannot_start(error)))),
                }
            });
        thread.map_err(cannot_start)?;
        Ok(start.recv().map_err(cannot_start)??)
    }

    pub async fn command(&self, command: Command) -> Result<Answer, Failure> {
        let core = self.core.clone();
        let answer = self
            .runtime
            .spawn(async move { core.command(command).await });
        answer.await.unwrap_or_else(|_| Err(core::stopping()))
    }

    /// Follows every change, for a keeper that has a desktop.
    pub fn snapshots(&self) -> watch::Receiver<Arc<Snapshot>> {
        self.snapshots.clone()
    }

    /// Adds a condition to the snapshot, in place of any with the same code.
    pub fn report(&self, condition: Failure) {
        self.core
            .services
            .set_condition(condition.code, Some(condition));
    }

    pub fn withdraw(&self, code: Code) {
        self.core.services.set_condition(code, None);
    }

    /// Asks the keeper to stop. Sessions stay open on the server, for the next start.
    pub fn stop(&self) {
        self.core.stopping.send_replace(true);
    }

    /// Blocks until the keeper has stopped and saved, for whatever reason.
    pub fn wait(&self) {
        self.stopped.wait();
    }
}

/// Wakes waiters even if the keeper's thread panics.
struct SetOnDrop(Arc<OnceLock<()>>);

impl Drop for SetOnDrop {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}

fn cannot_start(error: impl std::fmt::Display) -> Failure {
    Failure::new(
        Code::Internal,
        format!("Roomkey could not start: {error}."),
        "Start it again.",
    )
}

async fn run(
    options: Options,
    claim: Claim,
    stopped: Arc<OnceLock<()>>,
    started: handshake::Sender<Result<Keeper, Failure>>,
) {
    let Claim {
        ownership,
        turn,
        inherited,
    } = claim;
    let listener = match Listener::bind(&options.home, &ownership) {
        Ok(listener) => listener,
        Err(failure) => return drop(started.send(Err(failure))),
    };
    drop(turn);
    let told_to_stop = stop_signal();
    let core = Core::new(&options, inherited);
    let (publisher, snapshots) = watch::channel(Arc::new(core.snapshot()));
    let runtime = tokio::runtime::Handle::current();
    let _ = started.send(Ok(Keeper {
        core: core.clone(),
        runtime,
        snapshots,
        stopped,
    }));
    tracing::info!(
        version = roomkey_protocol::VERSION,
        "the keeper has started"
    );

    let (farewell, mut farewells) = mpsc::unbounded_channel();
    let server = core.clone();
    let serving = listener.serve(move |request, responder| {
        tokio::spawn(server.clone().serve(request, responder, farewell.clone()));
    });
    let living = async {
        let mut stopping = core.stopping.subscribe();
        tokio::select! {
            _ = stopping.wait_for(|stopping| *stopping) => {}
            () = told_to_stop => {}
            () = core.publish(publisher) => {}
            _ = async { tokio::join!(core.finish_removals(), core.keep_house()) } => {}
        }
        core.stopping.send_replace(true);
        core.wind_down().await;
    };
    tokio::select! {
        () = serving => {}
        () = living => {}
    }

    // Whoever hears that we have stopped must find the lock free.
    drop(ownership);
    tracing::info!("the keeper has stopped");
    while let Ok(Farewell {
        mut responder,
        takes_over,
    }) = farewells.try_recv()
    {
        let reply = if takes_over {
            Reply::HandOver(core.services.vault.export())
        } else {
            Reply::Answer(Answer::Done)
        };
        responder.send(&reply).await;
    }
}

/// Listens from the moment it is called, not from its first poll.
fn stop_signal() -> impl Future<Output = ()> {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        (
            signal(SignalKind::interrupt()),
            signal(SignalKind::terminate()),
        )
    };
    #[cfg(windows)]
    let signals = (
        tokio::signal::windows::ctrl_c(),
        tokio::signal::windows::ctrl_close(),
    );
    async {
        let (Ok(mut interrupt), Ok(mut terminate)) = signals else {
            return std::future::pending().await;
        };
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}
