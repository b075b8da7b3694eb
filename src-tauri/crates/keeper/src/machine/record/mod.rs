//! The log of who used a session. A change is on disk before it is sent; the rest is counted in
//! memory, and saved a little later.

mod files;
mod line;

use std::sync::mpsc;
use std::time::Duration;

use parking_lot::Mutex;
use roomkey_protocol::internal::{Failure, Home, now};
use tokio::sync::{Notify, oneshot};

pub use line::{Event, Line, Remark};

use super::stopping;
use files::{Files, Shelf};
use line::Outcome;

const SAVE_AFTER: Duration = Duration::from_secs(10);
const PRUNE_EVERY: Duration = Duration::from_secs(6 * 3600);
/// Past this many unlike lines for one shelf, further paths are counted as one.
const MOST_COUNTED: usize = 100;
const OTHER_PATHS: &str = "(other paths)";

type Job = Box<dyn FnOnce(&mut Files) + Send>;

pub struct Record {
    /// The files have a thread of their own, since a wait for the disk must not hold up reads.
    jobs: mpsc::Sender<Job>,
    counted: Mutex<Vec<Line>>,
    has_counted: Notify,
}

impl Record {
    pub fn start(home: &Home) -> Self {
        let (jobs, queue) = mpsc::channel::<Job>();
        let mut files = Files(home.clone());
        std::thread::spawn(move || queue.into_iter().for_each(|job| job(&mut files)));
        Self {
            jobs,
            counted: Mutex::default(),
            has_counted: Notify::new(),
        }
    }

    /// The job is queued at once, and runs whether or not its result is awaited.
    fn queue<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Files) -> Result<T, Failure> + Send + 'static,
    ) -> oneshot::Receiver<Result<T, Failure>> {
        let (reply, result) = oneshot::channel();
        let _ = self.jobs.send(Box::new(move |files| {
            let _ = reply.send(job(files).inspect_err(|failure| tracing::warn!("{failure}")));
        }));
        result
    }

    /// `profile` gives the profile's name, and is called only for the first of its like.
    pub fn count(&self, mut event: Event<'_>, profile: impl FnOnce() -> String) {
        let mut counted = self.counted.lock();
        let mut found = counted.iter().rposition(|line| event.is_like(line));
        let shelf = Shelf::of(event.kind);
        let beside = counted.iter().filter(|line| Shelf::of(line.kind) == shelf);
        if found.is_none() && beside.count() >= MOST_COUNTED {
            event.call = event.call.map(|(method, _)| (method, OTHER_PATHS));
            found = counted.iter().rposition(|line| event.is_like(line));
        }
        match found {
            Some(at) => counted[at].count = counted[at].count.saturating_add(1),
            None => {
                counted.push(event.line(profile()));
                self.has_counted.notify_one();
            }
        }
    }

    /// Ends when the line is on disk, with the number for [`Self::conclude`]. It is written even if
    /// nobody waits for that.
    pub fn write(
        &self,
        event: Event<'_>,
        profile: String,
    ) -> impl Future<Output = Result<u64, Failure>> + use<> {
        let (mut line, number) = (event.line(profile), fastrand::u64(..1 << 53));
        line.number = line.method.is_some().then_some(number);
        let written =
            self.queue(move |files| files.add(Shelf::of(line.kind), &[line.text()], true));
        async move { written.await.map_err(|_| stopping())?.map(|()| number) }
    }

    pub fn conclude(&self, of: u64, status: u16, stopped: Option<Remark>) {
        let outcome = Outcome {
            at: now(),
            of,
            status,
            stopped,
        };
        let text = serde_json::to_string(&outcome).expect("it has only string keys");
        self.queue(move |files| files.add(Shelf::Changes, &[text], false));
    }

    /// Ends when all that came before is in the files. What cannot be saved is dropped.
    pub async fn save(&self) -> Result<(), Failure> {
        let counted = std::mem::take(&mut *self.counted.lock());
        let saved = self.queue(move |files| {
            Shelf::ALL.into_iter().try_for_each(|shelf| {
                let own = counted.iter().filter(|line| Shelf::of(line.kind) == shelf);
                let lines: Vec<String> = own.cloned().map(Line::text).collect();
                match lines.is_empty() {
                    true => Ok(()),
                    false => files.add(shelf, &lines, false),
                }
            })
        });
        saved.await.map_err(|_| stopping())?
    }

    pub async fn lines(&self) -> Result<Vec<Line>, Failure> {
        self.save().await?;
        let read = self.queue(|files| files.read());
        read.await.map_err(|_| stopping())?
    }

    /// Saves and prunes for as long as the keeper runs. With nothing to save, it does not wake.
    pub async fn maintain(&self) {
        // Not at the very start, when a caller may be waiting for its first token.
        let mut pruning =
            tokio::time::interval_at(tokio::time::Instant::now() + SAVE_AFTER, PRUNE_EVERY);
        loop {
            tokio::select! {
                () = self.has_counted.notified() => {
                    tokio::time::sleep(SAVE_AFTER).await;
                    let _ = self.save().await;
                }
                _ = pruning.tick() => drop(self.queue(|files| {
                    Shelf::ALL.into_iter().for_each(|shelf| files.prune(shelf));
                    Ok(())
                })),
            }
        }
    }
}
