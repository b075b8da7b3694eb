//! The asking end. It blocks and needs no runtime, which keeps `roomkey token` quick.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::time::Duration;

use roomkey_protocol::{Code, Command, Failure, Home, Reply, Request, UnixMs, VERSION, now};

use crate::frame::{self, Header};
use crate::os;

/// Longer than the keeper gives any server, so that its more exact failure arrives first.
const PATIENCE: Duration = Duration::from_secs(150);

/// Sends one request and returns its last reply. `on_waiting` is told when to expect that reply,
/// if the keeper announces a wait.
///
/// `Code::NoKeeper` means that it is safe to start a keeper and ask again.
pub fn ask(
    home: &Home,
    request: &Request,
    mut on_waiting: impl FnMut(UnixMs),
) -> Result<Reply, Failure> {
    let message = frame::encode(request);
    if message.len() > frame::MAX_REQUEST {
        return Err(frame::too_large());
    }
    let mut stream = os::connect(home).map_err(|error| not_connected(home, &error))?;
    let broken = |error: io::Error| broken(request, &error);
    os::set_patience(&mut stream, PATIENCE);
    stream.write_all(&message).map_err(broken)?;

    let mut stream = BufReader::new(stream);
    loop {
        let (header, body) = read_frame(&mut stream).map_err(broken)?;
        let reply = serde_json::from_slice(&body).ok();
        match reply.filter(|_| header.can_carry(request)) {
            Some(Reply::Waiting { until }) => {
                on_waiting(until);
                os::set_patience(stream.get_mut(), PATIENCE + time_left(until));
            }
            Some(Reply::Failed(failure)) => return Err(failure),
            Some(reply) => return Ok(reply),
            None if header.is_from_this_release() => {
                return Err(broken(ErrorKind::InvalidData.into()));
            }
            None => return Err(frame::version_mismatch(VERSION, &header.release)),
        }
    }
}

/// Whether a keeper of this user accepts connections. Nothing is sent.
pub fn is_listening(home: &Home) -> bool {
    os::connect(home).is_ok()
}

fn read_frame(stream: &mut impl BufRead) -> io::Result<(Header, Vec<u8>)> {
    let mut line = Vec::new();
    let mut start = stream.take(frame::MAX_HEADER);
    if start.read_until(b'\n', &mut line)? == 0 {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    let header = Header::parse(&line)
        .filter(|header| header.length <= frame::MAX_REPLY)
        .ok_or(ErrorKind::InvalidData)?;
    let mut body = vec![0; header.length];
    stream.read_exact(&mut body)?;
    Ok((header, body))
}

fn time_left(until: UnixMs) -> Duration {
    Duration::from_millis(until.saturating_sub(now()).try_into().unwrap_or(0))
}

fn not_connected(home: &Home, error: &io::Error) -> Failure {
    match error.kind() {
        ErrorKind::NotFound
        | ErrorKind::NotADirectory
        | ErrorKind::ConnectionRefused
        | ErrorKind::ConnectionReset
        | ErrorKind::NotConnected
        | ErrorKind::BrokenPipe => Failure::new(
            Code::NoKeeper,
            "Roomkey is not running.",
            "Start the Roomkey app, or run `roomkey agent`.",
        ),
        ErrorKind::PermissionDenied => Failure::new(
            Code::Storage,
            format!(
                "{} is not open to this user, or is held by another. Nothing was sent to it.",
                os::address(home)
            ),
            "Run Roomkey as the user who owns it, or set ROOMKEY_HOME to a folder of your own.",
        ),
        _ => Failure::new(
            Code::Internal,
            format!("Could not connect to {}: {error}.", os::address(home)),
            "Try again. If it goes on, end the Roomkey process and start it anew.",
        ),
    }
}

fn broken(request: &Request, error: &io::Error) -> Failure {
    const RESTART: &str = "End the roomkey-tray or `roomkey agent` process, and try again.";
    match error.kind() {
        ErrorKind::TimedOut | ErrorKind::WouldBlock => Failure::new(
            Code::Internal,
            "Roomkey is running but does not answer.",
            RESTART,
        ),
        ErrorKind::InvalidData => Failure::new(
            Code::Internal,
            "Roomkey's answer could not be read.",
            RESTART,
        ),
        // Asking again could send a wrong secret twice, and three failures lock an account.
        _ if matches!(request, Request::Command(Command::SignIn(_))) => Failure::new(
            Code::Internal,
            "Roomkey stopped during the sign-in, which may have reached the server.",
            "Run `roomkey status` to see whether it worked.",
        ),
        _ => Failure::new(
            Code::NoKeeper,
            "Roomkey stopped before it answered.",
            "Try again.",
        ),
    }
}
