//! How one secret is laid out in keyring entries.
//!
//! The head entry holds a JWT as it is, or `base64:…`, or `split:<side>:<count>:<digest>`. The
//! parts of a split value are in `<head>/<side><n>`. A new value goes to the side, `a` or `b`,
//! that the head does not name, so the single write of the head switches from old to new.

use base64::{Engine, prelude::BASE64_STANDARD};
use roomkey_protocol::internal::{Secret, digest};

use super::keyring::{Keyring, Trouble};

/// The most that Windows Credential Manager takes.
const ENTRY_BYTES: usize = 2560;
const MOST_PARTS: usize = 32;
const SIDES: [&str; 2] = ["a", "b"];

struct Split<'a> {
    side: &'a str,
    count: usize,
    digest: &'a str,
}

impl<'a> Split<'a> {
    fn parse(head: &'a str) -> Option<Self> {
        let ["split", side, count, digest] = head.split(':').collect::<Vec<_>>()[..] else {
            return None;
        };
        let count = count.parse().ok().filter(|count| *count <= MOST_PARTS)?;
        Some(Self {
            side,
            count,
            digest,
        })
    }
}

/// An entry that makes no sense reads as no secret: a wrong one could cost a failed sign-in.
pub(super) fn read(keyring: &mut dyn Keyring, account: &str) -> Result<Option<Secret>, Trouble> {
    let Some(mut text) = read_text(keyring, account)? else {
        return Ok(None);
    };
    if let Some(split) = Split::parse(&text) {
        let mut whole = String::new();
        for index in 0..split.count {
            whole += &read_text(keyring, &part(account, split.side, index))?.unwrap_or_default();
        }
        text = if digest(&whole) == split.digest {
            whole
        } else {
            String::new()
        };
    }
    let secret = decode(text);
    if secret.is_none() {
        tracing::warn!(account, "a keyring entry is incomplete or not ours");
    }
    Ok(secret)
}

pub(super) fn write(
    keyring: &mut dyn Keyring,
    account: &str,
    secret: &Secret,
) -> Result<(), Trouble> {
    let text = encode(secret.expose());
    if text.len() <= ENTRY_BYTES {
        keyring.write(account, text.as_bytes())?;
        return SIDES
            .iter()
            .try_for_each(|side| sweep(keyring, account, side, 0));
    }
    let count = text.len().div_ceil(ENTRY_BYTES);
    if count > MOST_PARTS {
        return Err(Trouble::TooLarge);
    }
    let head = read_text(keyring, account)?.unwrap_or_default();
    let [a, b] = SIDES;
    let (old, new) = match Split::parse(&head) {
        Some(split) if split.side == a => (a, b),
        _ => (b, a),
    };
    for (index, bytes) in text.as_bytes().chunks(ENTRY_BYTES).enumerate() {
        keyring.write(&part(account, new, index), bytes)?;
    }
    keyring.write(
        account,
        format!("split:{new}:{count}:{}", digest(&text)).as_bytes(),
    )?;
    sweep(keyring, account, new, count)?;
    sweep(keyring, account, old, 0)
}

/// Deletes the head entry last, so that a crash leaves no parts behind without a head to show that
/// they are there.
pub(super) fn erase(keyring: &mut dyn Keyring, account: &str) -> Result<(), Trouble> {
    SIDES
        .iter()
        .try_for_each(|side| sweep(keyring, account, side, 0))?;
    keyring.delete(account)
}

/// Deletes parts from `first` on. Last to first, so that a crash leaves no gap to hide the rest.
fn sweep(
    keyring: &mut dyn Keyring,
    account: &str,
    side: &str,
    first: usize,
) -> Result<(), Trouble> {
    let mut end = first;
    while end < MOST_PARTS && keyring.read(&part(account, side, end))?.is_some() {
        end += 1;
    }
    (first..end)
        .rev()
        .try_for_each(|index| keyring.delete(&part(account, side, index)))
}

fn part(account: &str, side: &str, index: usize) -> String {
    format!("{account}/{side}{index}")
}

fn read_text(keyring: &mut dyn Keyring, account: &str) -> Result<Option<String>, Trouble> {
    let bytes = keyring.read(account)?;
    Ok(bytes.map(|bytes| String::from_utf8(bytes).unwrap_or_default()))
}

/// GNOME Keyring without a password writes secrets unescaped into a text file: one line break
/// makes the whole keyring unreadable, and backslashes come back altered.
fn encode(secret: &str) -> String {
    if is_jwt(secret) {
        secret.to_owned()
    } else {
        format!("base64:{}", BASE64_STANDARD.encode(secret))
    }
}

fn decode(text: String) -> Option<Secret> {
    if is_jwt(&text) {
        return Some(Secret::new(text));
    }
    let bytes = BASE64_STANDARD.decode(text.strip_prefix("base64:")?).ok()?;
    String::from_utf8(bytes).ok().map(Secret::new)
}

fn is_jwt(text: &str) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    text.matches('.').count() == 2 && text.bytes().all(allowed)
}
