//! Reads the command line into [`Arguments`].

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};
use roomkey_protocol::words::PROFILE_VARIABLE;

use crate::arguments::{Action, Arguments, Promise, TokenFormat};

/// The source is that of the profile's name. A mistake, `--help` and `--version` end the process.
pub fn parse(words: &[OsString]) -> (Arguments, Option<ValueSource>) {
    plain_token(words, std::env::var_os(PROFILE_VARIABLE)).unwrap_or_else(|| by_clap(words))
}

fn by_clap(words: &[OsString]) -> (Arguments, Option<ValueSource>) {
    let matches = (Arguments::command().no_binary_name(true)).get_matches_from(words);
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    (arguments, matches.value_source("profile"))
}

/// Scripts run `roomkey token` before every call, and clap is slow to set up every command. So its
/// usual spellings are read here.
fn plain_token(
    words: &[OsString],
    variable: Option<OsString>,
) -> Option<(Arguments, Option<ValueSource>)> {
    let words: Vec<&str> = words.iter().map(|it| it.to_str()).collect::<Option<_>>()?;
    let (no_start, named) = match words[..] {
        ["token"] => (false, None),
        ["token", "--no-start"] => (true, None),
        ["token", "--profile" | "-p", name] => (false, Some(name)),
        ["token", "--no-start", "--profile" | "-p", name] => (true, Some(name)),
        _ => return None,
    };
    let (profile, source) = match (named, variable) {
        (Some(name), _) if name.starts_with('-') => return None,
        (Some(name), _) => (Some(name.into()), Some(ValueSource::CommandLine)),
        (None, Some(name)) => (
            Some(name.into_string().ok()?),
            Some(ValueSource::EnvVariable),
        ),
        (None, None) => (None, None),
    };
    let action = Action::Token {
        promise: Promise { min_valid_ms: None },
        format: TokenFormat::Raw,
    };
    Some((Arguments::new(profile, no_start, action), source))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        line.split(' ').map(Into::into).collect()
    }

    fn meaning((arguments, source): (Arguments, Option<ValueSource>)) -> impl PartialEq {
        let Action::Token { promise, format } = &arguments.action else {
            panic!("it is another command");
        };
        let options = (promise.min_valid_ms, *format as u8, arguments.no_start);
        (arguments.profile(), source, options)
    }

    #[test]
    fn the_usual_spellings_of_token_mean_what_clap_makes_of_them() {
        for line in [
            "token",
            "token --no-start",
            "token -p dev",
            "token --profile ",
            "token --no-start --profile prüf",
        ] {
            let read = plain_token(&words(line), std::env::var_os(PROFILE_VARIABLE));
            assert!(
                meaning(read.unwrap()) == meaning(by_clap(&words(line))),
                "{line}"
            );
        }
    }

    #[test]
    fn any_other_is_left_to_clap() {
        for line in ["token -p --help", "token -p", "token -f json", "status"] {
            assert!(plain_token(&words(line), None).is_none(), "{line}");
        }
    }
}
