//! The tray app's side: starts the window's process, gives it orders and kills it.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use roomkey_keeper::internal::SignInPage;
use roomkey_protocol::internal::{
    Code, Failure, Home, PageRequest, PageSight, create_private_folder,
};

use super::engine;
use super::messages::{self, Answer, PageCommand, Setup, cannot_open};
use crate::platform;

/// The hidden option that makes `roomkey-tray` run as the sign-in window's process.
pub const ARGUMENT: &str = "sign-in-page";
/// A virus scanner can hold a program's start for many seconds.
const PATIENCE: Duration = Duration::from_secs(60);

/// Opens one page at a time.
pub struct Opener {
    folder: PathBuf,
    open: Mutex<Weak<Process>>,
}

struct Process {
    child: Mutex<Child>,
    pipes: Mutex<(ChildStdin, Receiver<Answer>)>,
    folder: PathBuf,
}

struct PageProcess(Arc<Process>);

impl Opener {
    pub fn new(home: &Home) -> Self {
        Self {
            folder: home.state_folder().join("sign-in-page"),
            open: Mutex::default(),
        }
    }

    pub fn open(&self, request: &PageRequest) -> Result<Box<dyn SignInPage>, Failure> {
        let mut open = lock(&self.open);
        platform::yield_foreground();
        if let Some(Ok(Some(_))) = open
            .upgrade()
            .map(|process| process.ask(PageCommand::Raise))
        {
            return Err(Failure::new(
                Code::SignedOut,
                "A sign-in page is already open.",
                "Finish there, or close it and try again.",
            ));
        }
        if request.windows_account && !cfg!(windows) {
            return Err(Failure::new(
                Code::BadInput,
                "Only Windows can sign in with the Windows account.",
                "Sign in on the page without it.",
            ));
        }
        platform::check_webview()?;
        engine::check(request)?;
        // Deletes files left by a crash, or by a web engine that was slow to release them.
        let _ = std::fs::remove_dir_all(&self.folder);
        create_private_folder(&self.folder).map_err(cannot_open)?;
        let folder = tempfile::tempdir_in(&self.folder)
            .map_err(cannot_open)?
            .keep();
        let process = Arc::new(Process::start(request, folder).map_err(cannot_open)?);
        *open = Arc::downgrade(&process);
        Ok(Box::new(PageProcess(process)))
    }
}

impl Process {
    fn start(request: &PageRequest, folder: PathBuf) -> std::io::Result<Self> {
        let mut command = Command::new(engine::this_program()?);
        command.arg(format!("--{ARGUMENT}"));
        // The engine's own messages can quote addresses, and those can hold tickets.
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = engine::spawn(&mut command)?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.ok_or(std::io::ErrorKind::BrokenPipe)?;
        let (sender, answers) = mpsc::channel();
        std::thread::spawn(move || {
            let mut output = BufReader::new(output);
            while messages::read(&mut output).is_some_and(|it| sender.send(it).is_ok()) {}
        });
        let setup = Setup {
            request: request.clone(),
            folder,
        };
        // If the process has ended already, the first command finds out.
        let _ = messages::write(&mut input, &setup);
        Ok(Self {
            child: Mutex::new(child),
            pipes: Mutex::new((input, answers)),
            folder: setup.folder,
        })
    }

    fn ask(&self, command: PageCommand) -> Result<Option<PageSight>, Failure> {
        let (input, answers) = &mut *lock(&self.pipes);
        let _ = messages::write(input, &command);
        match answers.recv_timeout(PATIENCE) {
            Ok(answer) => answer.map(Some),
            Err(RecvTimeoutError::Timeout) => Err(cannot_open("its window does not answer")),
            Err(RecvTimeoutError::Disconnected) => match lock(&self.child).wait() {
                Ok(status) if status.success() => Ok(None),
                _ => Err(cannot_open("its window ended unexpectedly")),
            },
        }
    }
}

impl SignInPage for PageProcess {
    fn look(&self) -> Result<Option<PageSight>, Failure> {
        self.0.ask(PageCommand::Look)
    }

    fn hold(&self) -> Result<Option<PageSight>, Failure> {
        self.0.ask(PageCommand::Hold)
    }

    fn release(&self) -> Result<Option<PageSight>, Failure> {
        self.0.ask(PageCommand::Release)
    }

    fn destroy(&self) {
        let mut child = lock(&self.0.child);
        if matches!(child.try_wait(), Ok(None)) {
            engine::kill(&mut child);
            let _ = child.wait();
        }
        let folder = self.0.folder.clone();
        std::thread::spawn(move || remove_once_free(&folder));
    }
}

/// WebView2's processes hold their files for a while after ours has gone.
fn remove_once_free(folder: &Path) {
    for _ in 0..60 {
        if std::fs::remove_dir_all(folder).is_ok() || !folder.exists() {
            return;
        }
        std::thread::sleep(Duration::from_millis(500));
    }
    tracing::warn!("the sign-in page's folder could not be deleted");
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
