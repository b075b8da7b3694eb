//! Secrets from stdin, in whatever encoding and with whatever line end a shell gave them.

use std::io::{Read, stdin};

use roomkey_control_room::internal::clean_secret;
use roomkey_protocol::internal::{Code, Failure, Method, Secret};

use crate::arguments::Login;
use crate::problem::Result;
use crate::terminal::prompt;

const MOST_BYTES: u64 = 64 * 1024;

#[derive(Default)]
pub struct Secrets {
    pub secret: Option<Secret>,
    pub proxy_password: Option<Secret>,
}

pub fn method(options: &Login) -> Option<Method> {
    [
        (options.api_key_stdin, Method::ApiKey),
        (options.password_stdin, Method::Password),
        (options.token_stdin, Method::Token),
    ]
    .into_iter()
    .find_map(|(chosen, method)| chosen.then_some(method))
}

/// Nothing when stdin is a terminal: the secrets are then asked for, so that they stay hidden.
pub fn read(options: &Login) -> Result<Secrets> {
    let (method, mut secrets) = (method(options), Secrets::default());
    if prompt::is_possible() || (method.is_none() && !options.proxy_password_stdin) {
        return Ok(secrets);
    }
    let text = read_text()?;
    let mut rest = text.expose();
    if options.proxy_password_stdin {
        let (first, others) = rest.split_once('\n').unwrap_or((rest, ""));
        secrets.proxy_password = Some(Secret::new(first.trim_end_matches('\r')));
        rest = others;
    }
    if let Some(method) = method {
        // Only line ends go: a space can be part of a password.
        let secret = Secret::new(rest.trim_end_matches(['\r', '\n']));
        if secret.expose().is_empty() {
            return Err(unusable("Nothing was piped in as the secret."));
        }
        clean_secret(method, &secret)?;
        secrets.secret = Some(secret);
    }
    Ok(secrets)
}

fn read_text() -> Result<Secret> {
    if std::io::IsTerminal::is_terminal(&stdin()) {
        return Err(unusable(
            "Stdin is a terminal, where the secret would show as you type.",
        ));
    }
    let mut bytes = Vec::new();
    let outcome = stdin().take(MOST_BYTES + 1).read_to_end(&mut bytes);
    outcome.map_err(|error| unusable(&format!("Stdin could not be read: {error}.")))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(unusable(
            "More than 64 KB was piped in, which is too much for a secret.",
        ));
    }
    let text = roomkey_store::internal::decode_text(&bytes);
    text.map(Secret::new)
        .map_err(|_| unusable("What was piped in is not UTF-8 or UTF-16 text."))
}

fn unusable(cause: &str) -> Failure {
    Failure::new(
        Code::BadSecret,
        cause,
        match cfg!(windows) {
            true => {
                "Pipe in the secret alone, as in `Get-Content key.txt | roomkey login --api-key-stdin`."
            }
            false => "Pipe in the secret alone, as in `roomkey login --api-key-stdin < key.txt`.",
        },
    )
}
