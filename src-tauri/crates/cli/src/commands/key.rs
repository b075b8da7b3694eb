//! `key add`, `list` and `remove`.

use roomkey_protocol::internal::{Answer, Command, KeyInfo, NewKey, Reply, Request, now};
use serde_json::json;

use crate::arguments::KeyAction;
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Printout, bad, bold, data, date_and_time, dim, done, plain};

pub fn run(link: &Link, action: KeyAction) -> Result<()> {
    let profile = link.profile.clone();
    match action {
        KeyAction::Add {
            name,
            read_only,
            lasts_ms,
            output,
        } => add(
            link,
            NewKey {
                name,
                read_only,
                lasts_ms,
            },
            output.json,
        ),
        KeyAction::List(output) => list(&keys(link)?, output.json),
        KeyAction::Remove { name } => {
            let outcome = format!("Removed {name}. Its key and its local tokens no longer work.");
            link.command("Saving", Command::RemoveKey { profile, name })?;
            done(outcome);
            Ok(())
        }
    }
}

fn keys(link: &Link) -> Result<Vec<KeyInfo>> {
    let profile = link.profile.clone();
    match link.command("Asking Roomkey", Command::Keys { profile })? {
        Answer::Keys(keys) => Ok(keys),
        _ => Err(unexpected()),
    }
}

/// The names of the keys that still work, for a command that must say what becomes of them.
pub fn names(link: &Link) -> Option<String> {
    let mut keys = keys(link).ok()?;
    keys.retain(|key| key.expires_at.is_none_or(|at| at > now()));
    let names: Vec<String> = keys.into_iter().map(|key| key.name).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

fn add(link: &Link, key: NewKey, json: bool) -> Result<()> {
    let (name, profile) = (key.name.trim().to_owned(), link.profile.clone());
    let Reply::Gateway { url, key } =
        link.ask("Adding the key", &Request::AddKey { profile, key })?
    else {
        return Err(unexpected());
    };
    if json {
        return data::print_json(&json!({"name": name, "url": url, "key": key.expose()}));
    }
    done("The gateway is on. Give the tool this key now: it is not shown again.");
    let rows = [("name", &*name), ("url", &url), ("key", key.expose())];
    let rows = rows.map(|(label, value)| [dim(label), plain(value)]);
    Printout::default().table("", rows).print()
}

fn list(keys: &[KeyInfo], json: bool) -> Result<()> {
    let scope = |key: &KeyInfo| if key.read_only { "read-only" } else { "full" };
    if json {
        let keys = keys.iter().map(|key| {
            json!({
                "name": key.name,
                "scope": scope(key),
                "created_at": data::timestamp(key.created_at),
                "expires_at": key.expires_at.map(data::timestamp),
                "last_used_at": key.last_used_at.map(data::timestamp),
            })
        });
        return data::print_json(&json!({ "keys": keys.collect::<Vec<_>>() }));
    }
    if keys.is_empty() {
        let words = [
            plain("No keys yet. Make one with "),
            bold("roomkey key add NAME"),
        ];
        Printout::default().line(words).tell();
    }
    let rows = keys.iter().map(|key| {
        let expiry = match key.expires_at {
            Some(at) if at <= now() => bad(format!("expired {}", date_and_time(at))),
            Some(at) => plain(format!("expires {}", date_and_time(at))),
            None => dim("does not expire"),
        };
        let used = |at| plain(format!("last used {}", date_and_time(at)));
        let last_use = key.last_used_at.map_or(dim("never used"), used);
        [bold(&key.name), plain(scope(key)), expiry, last_use]
    });
    Printout::default().table("", rows).print()
}
