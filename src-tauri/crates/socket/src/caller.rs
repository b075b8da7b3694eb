//! The asking end. It blocks and needs no runtime, which keeps `roomkey token` quick.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::time::Duration;

use roomkey_protocol::internal::{
    Code, Command, Failure, FromBrowser, Home, Reply, Request, ToBrowser, UnixMs, VERSION, Wait,
    now, protocol_1,
};

use crate::frame::{self, Header, Protocol};
use crate::os;

/// Longer than the keeper stays silent while it is at work.
const PATIENCE: Duration = Duration::from_secs(150);

/// Sends one request and returns its last reply.
///
/// `Code::NoKeeper` means that it is safe to start a keeper and ask again.
pub fn ask(home: &Home, request: &Request) -> Result<Reply, Failure> {
    ask_and_stay(home, request, |_| {}).map(|(reply, _)| reply)
}

/// The connection that a reply came on. When it closes, the keeper takes it that the caller has
/// finished with the token.
pub struct Connection(os::Stream);

impl Connection {
    /// Tells the keeper the status of the call for which the token was borrowed.
    #[doc(hidden)]
    pub fn end_with(mut self, status: u16) {
        // A keeper that has gone has the call in its log with no status.
        let _ = self.0.write_all(&status.to_be_bytes());
    }

    /// Leaves it open in the program that this process is about to become, and in its children.
    #[cfg(unix)]
    pub fn keep_across_exec(&self) -> io::Result<()> {
        Ok(rustix::io::fcntl_setfd(
            &self.0,
            rustix::io::FdFlags::empty(),
        )?)
    }
}

/// Like [`ask`], but tells `on_wait` what holds the reply up, and leaves the connection open.
pub fn ask_and_stay(
    home: &Home,
    request: &Request,
    mut on_wait: impl FnMut(Wait),
) -> Result<(Reply, Connection), Failure> {
    in_a_protocol_of_the_keeper(protocol_1::can_say(request), |protocol| {
        let signs_in = matches!(request, Request::Command(Command::SignIn(_)));
        let broken = |error: io::Error| broken(signs_in, &error);
        let mut stream = send(home, &protocol.encode(request), broken)?;
        loop {
            let (header, body) = read_frame(&mut stream).map_err(broken)?;
            let reply = header.protocol().decode(&body);
            match reply.filter(|_| header.can_carry(request)) {
                Some(Reply::Waiting(wait)) => {
                    os::set_patience(stream.get_mut(), PATIENCE + time_left(wait.until));
                    if wait.cause.is_some() {
                        on_wait(wait);
                    }
                }
                Some(Reply::Failed(failure)) => return Err(Stop::refusal(&header, failure)),
                Some(reply) => return Ok((reply, Connection(stream.into_inner()))),
                None if header.is_from_this_release() => {
                    return Err(broken(ErrorKind::InvalidData.into()).into());
                }
                None => return Err(frame::version_mismatch(VERSION, &header.release).into()),
            }
        }
    })
}

/// Sends a message of the browser extension, and passes on answers until `on_answer` returns false.
pub fn relay_for_browser(
    home: &Home,
    message: &FromBrowser,
    mut on_answer: impl FnMut(ToBrowser) -> bool,
) -> Result<(), Failure> {
    in_a_protocol_of_the_keeper(true, |protocol| {
        let broken = |error: io::Error| broken(false, &error);
        let mut stream = send(home, &protocol.encode_for_browser(message.clone()), broken)?;
        loop {
            let (header, body) = read_frame(&mut stream).map_err(broken)?;
            let Some(answer) = header.protocol().decode(&body) else {
                let failure = match header.protocol().decode(&body) {
                    Some(Reply::Failed(it)) if it.code != Code::VersionMismatch => it,
                    _ => frame::version_mismatch(VERSION, &header.release),
                };
                return Err(Stop::refusal(&header, failure));
            };
            if !on_answer(answer) {
                return Ok(());
            }
        }
    })
}

/// Why an exchange ended with no result.
struct Stop {
    failure: Failure,
    /// The keeper speaks the first protocol alone, and has done nothing with the request.
    is_unread: bool,
}

impl Stop {
    fn refusal(header: &Header, failure: Failure) -> Self {
        Self {
            is_unread: failure.code == Code::VersionMismatch
                && header.protocol() == Protocol::First,
            failure,
        }
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            is_unread: false,
        }
    }
}

/// Runs `exchange` in the current protocol, and again in the first if the keeper speaks only that
/// and `first_will_do`. After an upgrade, the earlier release's keeper may still be running.
fn in_a_protocol_of_the_keeper<T>(
    first_will_do: bool,
    mut exchange: impl FnMut(Protocol) -> Result<T, Stop>,
) -> Result<T, Failure> {
    let outcome = match exchange(Protocol::Current) {
        Err(stop) if stop.is_unread && first_will_do => exchange(Protocol::First),
        outcome => outcome,
    };
    outcome.map_err(|stop| stop.failure)
}

fn send(
    home: &Home,
    message: &[u8],
    broken: impl FnOnce(io::Error) -> Failure,
) -> Result<BufReader<os::Stream>, Failure> {
    if message.len() > frame::MAX_REQUEST {
        return Err(frame::too_large());
    }
    let mut stream = os::connect(home).map_err(|error| not_connected(home, &error))?;
    os::set_patience(&mut stream, PATIENCE);
    stream.write_all(message).map_err(broken)?;
    Ok(BufReader::new(stream))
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

fn broken(signs_in: bool, error: &io::Error) -> Failure {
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
        _ if signs_in => Failure::new(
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
