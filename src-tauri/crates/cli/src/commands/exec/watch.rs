//! Warns when a program under plain `exec` is still running after its token has ended.

use std::thread::sleep;
use std::time::Duration;

use roomkey_protocol::internal::{Handout, UnixMs, now};

use crate::commands::lookup;
use crate::link::Link;
use crate::terminal::caution;

const ASK_EVERY_MS: UnixMs = 1000;
/// The watcher shares the program's stderr, so whoever reads that waits this long after its end.
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// This process becomes the program, so another watches. A shell starts it and leaves, since a
/// program that waits for all its children must not find it among them.
#[cfg(unix)]
pub fn start(_: &Link, program: String, handout: &Handout) {
    use std::process::{Command, Stdio};

    let Ok(this) = std::env::current_exe() else {
        return;
    };
    let numbers = [handout.good_until, handout.expires_at].map(|it| it.to_string());
    let _ = Command::new("/bin/sh")
        .args(["-c", r#""$0" "$@" &"#])
        .arg(this)
        .args(["watch-exec", "--profile", &handout.profile, "--"])
        .args([std::process::id().to_string(), program])
        .args(numbers)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .status();
}

#[cfg(windows)]
pub fn start(link: &Link, program: String, handout: &Handout) {
    let link = Link {
        home: link.home.clone(),
        profile: Some(handout.profile.clone()),
        may_start: false,
    };
    let (good_until, expires_at) = (handout.good_until, handout.expires_at);
    std::thread::spawn(move || run(link, &program, good_until, expires_at, || true));
}

pub fn run(
    mut link: Link,
    program: &str,
    good_until: UnixMs,
    expires_at: UnixMs,
    is_running: impl Fn() -> bool,
) {
    link.may_start = false;
    let (mut pause, mut ask_at) = (Duration::from_millis(2), good_until);
    while is_running() {
        if now() >= ask_at {
            if now() >= expires_at || is_replaced(&link, expires_at) {
                return caution(format!(
                    "{program} has outlived its token, so Control Room may refuse its calls from now on. Run it with `roomkey exec --gateway`, whose key lasts as long as it does."
                ));
            }
            ask_at = now() + ASK_EVERY_MS;
        }
        sleep(pause);
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

/// With no keeper, nobody replaces the token.
fn is_replaced(link: &Link, expires_at: UnixMs) -> bool {
    link.snapshot().is_ok_and(|snapshot| {
        let view = lookup::find(&snapshot, link.profile.as_deref());
        view.is_some_and(|view| view.token.is_none_or(|it| it.expires_at != expires_at))
    })
}
