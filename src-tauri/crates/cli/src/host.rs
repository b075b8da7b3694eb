//! The native messaging host: passes the extension's messages to the keeper, and the answers back.
//!
//! It never starts a keeper, since the user may have quit on purpose.

use std::io::{Read, Write, stdin, stdout};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use roomkey_protocol::internal::{Code, Failure, FromBrowser, Home, ToBrowser};
use roomkey_socket::internal::{MAX_REQUEST, relay_for_browser};

/// Well inside the time for which a keeper that has just started waits for pages.
const RETRY_AFTER: Duration = Duration::from_millis(500);

pub fn run() -> ExitCode {
    if cfg!(windows) {
        std::thread::spawn(end_with_program);
    }
    let outcome = Home::of_this_user().and_then(|home| {
        let newest = Arc::new(AtomicU64::new(0));
        while let Some(bytes) = read_message()? {
            // Serde's error is dropped because it can quote the message, token and all.
            match serde_json::from_slice(&bytes) {
                Ok(message) => pass_on(home.clone(), message, newest.clone()),
                Err(_) => tell(&ToBrowser::Failed {
                    failure: unreadable("is malformed"),
                }),
            }
        }
        Ok(())
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            tell(&ToBrowser::Failed { failure });
            ExitCode::FAILURE
        }
    }
}

/// An open tab keeps the host running, and Windows then keeps its file and folder. So an installer
/// moves the program away, and the host ends. The browser starts the new one, if there is one.
fn end_with_program() {
    let Ok(program) = std::env::current_exe() else {
        return;
    };
    while !matches!(program.try_exists(), Ok(false)) {
        std::thread::sleep(RETRY_AFTER);
    }
    std::process::exit(0);
}

fn pass_on(home: Home, message: FromBrowser, newest: Arc<AtomicU64>) {
    if !matches!(message, FromBrowser::Pages { .. }) {
        std::thread::spawn(move || {
            let once = |answer| {
                tell(&answer);
                false
            };
            if let Err(failure) = relay_for_browser(&home, &message, once) {
                tell(&ToBrowser::Failed { failure });
            }
        });
        return;
    }
    let own = newest.fetch_add(1, SeqCst) + 1;
    std::thread::spawn(move || {
        let (is_newest, mut told) = (|| newest.load(SeqCst) == own, None);
        while is_newest() {
            let ended = relay_for_browser(&home, &message, |answer| {
                told = None;
                // An outdated report keeps its connection. The keeper closes that when the newer
                // report arrives, and so is never without a report.
                if is_newest() {
                    tell(&answer);
                }
                true
            });
            if let Err(failure) = ended
                && is_newest()
                && told.replace(failure.code) != Some(failure.code)
            {
                tell(&ToBrowser::Absent { failure });
            }
            std::thread::sleep(RETRY_AFTER);
        }
    });
}

/// Four bytes of length, then JSON. None once the browser has closed the pipe.
fn read_message() -> Result<Option<Vec<u8>>, Failure> {
    let mut length = [0; 4];
    if stdin().read_exact(&mut length).is_err() {
        return Ok(None);
    }
    let length = u32::from_ne_bytes(length) as usize;
    if length > MAX_REQUEST {
        return Err(unreadable(&format!("is over {} KB", MAX_REQUEST / 1024)));
    }
    let mut bytes = vec![0; length];
    let whole = stdin().read_exact(&mut bytes);
    whole.map_err(|_| unreadable("was cut short"))?;
    Ok(Some(bytes))
}

fn tell(message: &ToBrowser) {
    let body = serde_json::to_vec(message).expect("protocol types have only string keys");
    let (length, mut output) = ((body.len() as u32).to_ne_bytes(), stdout().lock());
    // A browser that has gone is noticed on the other pipe.
    let _ = output.write_all(&[&length[..], &body].concat());
    let _ = output.flush();
}

fn unreadable(why: &str) -> Failure {
    Failure::new(
        Code::BadInput,
        format!("The extension's message {why}."),
        "Run `roomkey extension install`, and reload the extension.",
    )
}
