//! A named pipe that only its owner may open, and only from this machine.

#![allow(unsafe_code)]

mod security;
mod stream;

use std::fs::OpenOptions;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::thread::sleep;
use std::time::{Duration, Instant};

use roomkey_protocol::internal::Home;
pub use roomkey_protocol::internal::create_private_folder as prepare_folder;
use tokio::net::windows::named_pipe::{NamedPipeServer, ServerOptions};
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_PIPE_BUSY, ERROR_PIPE_NOT_CONNECTED,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_OVERLAPPED, SECURITY_IDENTIFICATION};

use security::OwnerOnly;
pub use stream::Stream;

pub type Accepted = NamedPipeServer;

/// Resolves at once: on Windows, `roomkey exec` itself holds the pipe until its program ends.
pub fn process_ended(_: &Accepted) -> impl Future<Output = ()> + use<> {
    std::future::ready(())
}

/// Pipe names are shared by the whole machine, so ours holds the user's SID.
pub fn address(home: &Home) -> String {
    let user = security::this_user().unwrap_or_default();
    let tag = home.tag().map(|tag| format!("-{tag}")).unwrap_or_default();
    format!(r"\\.\pipe\roomkey-{user}{tag}")
}

pub fn connect(home: &Home) -> io::Result<Stream> {
    let name = address(home);
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(FILE_FLAG_OVERLAPPED)
        // Whoever made the pipe may learn who we are, but may not act as us.
        .security_qos_flags(SECURITY_IDENTIFICATION);
    // The pipe is busy between one caller's arrival and the keeper's next instance.
    let pipe = retry_while(&[ERROR_PIPE_BUSY], Duration::from_secs(30), || {
        options.open(&name)
    })?;
    // Anyone can take the name first, but cannot make us the owner.
    let owner = security::owner_of(&pipe).map_err(|error| {
        if is_one_of(&error, &[ERROR_PIPE_NOT_CONNECTED]) {
            return ErrorKind::NotConnected.into();
        }
        error
    })?;
    if owner != security::this_user()? {
        return Err(ErrorKind::PermissionDenied.into());
    }
    Ok(Stream::new(pipe))
}

pub fn set_patience(stream: &mut Stream, limit: Duration) {
    stream.patience = limit;
}

pub struct Acceptor {
    name: String,
    waiting: NamedPipeServer,
}

impl Acceptor {
    pub fn bind(home: &Home) -> io::Result<Self> {
        let name = address(home);
        // The last keeper's pipe lives on until its process and its last caller have let go.
        let taken = [ERROR_ACCESS_DENIED, ERROR_PIPE_BUSY];
        let waiting = retry_while(&taken, Duration::from_secs(10), || instance(&name, true))?;
        Ok(Self { name, waiting })
    }

    pub async fn accept(&mut self) -> io::Result<Accepted> {
        let connected = self.waiting.connect().await;
        // The next instance comes first, so that the name is never free for another to take.
        let stream = std::mem::replace(&mut self.waiting, instance(&self.name, false)?);
        connected.map(|()| stream)
    }
}

fn instance(name: &str, first: bool) -> io::Result<NamedPipeServer> {
    let access = OwnerOnly::new()?;
    let mut attributes = access.attributes();
    let mut options = ServerOptions::new();
    options
        .first_pipe_instance(first)
        .reject_remote_clients(true);
    // SAFETY: `attributes` and the descriptor it points to outlive the call, which copies them.
    unsafe { options.create_with_security_attributes_raw(name, (&raw mut attributes).cast()) }
}

fn retry_while<T>(
    passing: &[u32],
    limit: Duration,
    attempt: impl Fn() -> io::Result<T>,
) -> io::Result<T> {
    let began = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_one_of(&error, passing) && began.elapsed() < limit => {
                sleep(Duration::from_millis(2));
            }
            result => return result,
        }
    }
}

fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    let code = error.raw_os_error();
    code.is_some_and(|code| codes.contains(&code.cast_unsigned()))
}
