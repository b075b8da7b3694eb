//! `token` and `copy`.

use std::io::{IsTerminal, stderr, stdout};

use roomkey_protocol::internal::{Answer, Command, CopyWhat, Handout, UnixMs, now};
use roomkey_protocol::words::{
    NO_PROMISE, TOKEN_HEADER, TOKEN_VARIABLE, URL_VARIABLE, printable, quote_powershell, quote_sh,
};
use serde::Serialize;

use crate::arguments::{CopyFormat, Promise, TokenFormat};
use crate::link::{Link, unexpected};
use crate::parent::caller;
use crate::problem::Result;
use crate::terminal::{Printout, caution, data, dim, done, time};

#[derive(Serialize)]
struct TokenJson<'a> {
    profile: &'a str,
    url: &'a str,
    token: &'a str,
    good_until: String,
    expires_at: String,
}

pub fn print(link: &Link, promise: &Promise, format: TokenFormat) -> Result<()> {
    let (handout, _) = link.handout(promise.min_valid_ms, None, caller("token"))?;
    let token = printable(handout.token.expose());
    let assignments = |assign: fn(&str, &str) -> String| {
        let lines = variables(&handout).map(|(name, value)| assign(name, &printable(value)));
        data::print(lines.concat())
    };
    match format {
        TokenFormat::Raw => data::print(token + "\n"),
        TokenFormat::Header => data::print(format!("{TOKEN_HEADER}: {token}\n")),
        TokenFormat::Sh => {
            assignments(|name, value| format!("export {name}={}\n", quote_sh(value)))
        }
        TokenFormat::Powershell => {
            assignments(|name, value| format!("$env:{name} = {}\n", quote_powershell(value)))
        }
        TokenFormat::Json => data::print_json(&TokenJson {
            profile: &handout.profile,
            url: &handout.url,
            token: handout.token.expose(),
            good_until: data::timestamp(handout.good_until),
            expires_at: data::timestamp(handout.expires_at),
        }),
    }?;
    // The promise is stated only on a terminal, which spares a script the time zone look-up.
    if stdout().is_terminal() {
        Printout::default()
            .line([dim(promise_in_words(handout.good_until))])
            .tell();
    }
    Ok(())
}

fn promise_in_words(good_until: UnixMs) -> String {
    match good_until > now() {
        true => format!("Good until {}.", time(good_until)),
        false => NO_PROMISE.to_owned(),
    }
}

pub fn variables(handout: &Handout) -> [(&'static str, &str); 2] {
    [
        (URL_VARIABLE, &handout.url),
        (TOKEN_VARIABLE, handout.token.expose()),
    ]
}

pub fn copy(link: &Link, format: CopyFormat) -> Result<()> {
    let what = match format {
        CopyFormat::Raw => CopyWhat::Token,
        CopyFormat::Header => CopyWhat::Header,
        CopyFormat::Curl => CopyWhat::Curl,
        CopyFormat::Powershell => CopyWhat::Powershell,
    };
    let profile = link.profile.clone();
    // When `roomkey copy` is bound to a key, it has no terminal on which to report the outcome.
    let unseen = !stderr().is_terminal();
    match link.command(
        "Waiting for a token",
        Command::Copy {
            profile,
            what,
            unseen,
        },
    )? {
        Answer::Copied {
            good_until: Some(until),
            needs,
        } => {
            done(format!("Copied. {}", promise_in_words(until)));
            needs.into_iter().for_each(caution);
        }
        _ => return Err(unexpected()),
    }
    Ok(())
}
