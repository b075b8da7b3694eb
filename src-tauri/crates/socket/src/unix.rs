//! A Unix socket in a folder that only its owner can enter.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use roomkey_protocol::internal::{Home, create_private_folder};
use tokio::net::UnixListener;

const SOCKET: &str = "keeper.sock";
/// `sun_path` on macOS, the smallest of our systems, less its closing zero.
const MAX_PATH: usize = 103;

pub type Accepted = tokio::net::UnixStream;
pub type Stream = UnixStream;

/// Resolves when the process that connected has exited, and never if its id is unknown. A program
/// may close descriptors that it did not open, so a closed connection does not prove an exit.
pub fn process_ended(stream: &Accepted) -> impl Future<Output = ()> + use<> {
    use rustix::process::{Pid, test_kill_process};
    let pid = stream.peer_cred().ok().and_then(|peer| peer.pid());
    async move {
        let Some(pid) = pid.and_then(Pid::from_raw) else {
            return std::future::pending().await;
        };
        // This tells at once, and also of a process that its parent has not yet waited for.
        #[cfg(target_os = "linux")]
        #[allow(unsafe_code)]
        if let Ok(handle) = rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty())
            // SAFETY: the descriptor is owned, and so stays open and the same until it is dropped.
            && let Ok(handle) = unsafe { tokio::io::unix::AsyncFd::register(handle) }
            && handle.readable().await.is_ok()
        {
            return;
        }
        let mut pause = Duration::from_millis(5);
        while test_kill_process(pid) != Err(rustix::io::Errno::SRCH) {
            tokio::time::sleep(pause).await;
            pause = (pause * 2).min(Duration::from_secs(1));
        }
    }
}

pub fn address(home: &Home) -> String {
    socket_path(home).display().to_string()
}

/// Under `sudo` with the caller's `HOME`, going on would leave files that lock the real user out.
pub fn prepare_folder(folder: &Path) -> io::Result<()> {
    if fs::metadata(folder).is_ok_and(|found| found.uid() != this_user()) {
        return Err(io::Error::other("it belongs to another user"));
    }
    create_private_folder(folder)
}

pub fn connect(home: &Home) -> io::Result<UnixStream> {
    let stream = by_short_path(home, |path| UnixStream::connect(path))?;
    if user_behind(&stream)? != this_user() {
        return Err(ErrorKind::PermissionDenied.into());
    }
    Ok(stream)
}

/// This fails only on a connection that has ended, which the next read or write reports.
pub fn set_patience(stream: &mut UnixStream, limit: Duration) {
    let _ = stream.set_read_timeout(Some(limit));
    let _ = stream.set_write_timeout(Some(limit));
}

pub struct Acceptor(UnixListener);

impl Acceptor {
    pub fn bind(home: &Home) -> io::Result<Self> {
        let path = socket_path(home);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let listener = by_short_path(home, |path| UnixListener::bind(path))?;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        Ok(Self(listener))
    }

    pub async fn accept(&mut self) -> io::Result<Accepted> {
        loop {
            let (stream, _) = self.0.accept().await?;
            match stream.peer_cred() {
                Ok(peer) if peer.uid() == this_user() => return Ok(stream),
                Ok(peer) => tracing::warn!(uid = peer.uid(), "refused another user's program"),
                Err(error) => tracing::debug!(%error, "a caller left before it was identified"),
            }
        }
    }
}

fn socket_path(home: &Home) -> PathBuf {
    home.run_folder().join(SOCKET)
}

/// A path too long for a socket address is reached through a link that lasts for this one call.
/// The socket itself stays in the private folder, where no cleaner of `/tmp` removes it.
fn by_short_path<T>(home: &Home, open: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let path = socket_path(home);
    if path.as_os_str().len() <= MAX_PATH {
        return open(&path);
    }
    let folder = tempfile::Builder::new()
        .prefix("roomkey-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in("/tmp")
        .map_err(io::Error::other)?;
    let link = folder.path().join("run");
    std::os::unix::fs::symlink(home.run_folder(), &link)?;
    open(&link.join(SOCKET))
}

fn this_user() -> u32 {
    rustix::process::geteuid().as_raw()
}

#[cfg(target_os = "linux")]
fn user_behind(stream: &UnixStream) -> io::Result<u32> {
    Ok(rustix::net::sockopt::socket_peercred(stream)?.uid.as_raw())
}

#[cfg(not(target_os = "linux"))]
#[allow(unsafe_code)]
fn user_behind(stream: &UnixStream) -> io::Result<u32> {
    use std::os::fd::AsRawFd;

    let (mut user, mut group) = (0, 0);
    // SAFETY: the descriptor is open, and both pointers are to live locals.
    match unsafe { libc::getpeereid(stream.as_raw_fd(), &mut user, &mut group) } {
        0 => Ok(user),
        _ => Err(io::Error::last_os_error()),
    }
}
