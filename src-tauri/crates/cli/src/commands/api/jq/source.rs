//! The filter as it was typed, and what a shell may have done to it on the way.

use std::path::Path;

use jaq_core::load::parse::Term;
use jaq_core::load::{Lexer, Parser};
use roomkey_protocol::internal::{Code, Failure};

use crate::problem::{Result, usage};

const FORMATS: [&str; 12] = [
    "text", "json", "html", "uri", "urid", "csv", "tsv", "sh", "base32", "base32d", "base64",
    "base64d",
];

const LOST_QUOTES: &str = "Text needs double quotes, and Windows PowerShell 5.1 drops those from an argument. Pass the text with --arg NAME VALUE and write $NAME, or put the filter in a file and give --jq '@FILE'.";

/// `@FILE` names a file, unless it is one of jq's formats, such as `@csv`.
pub fn code_of(typed: &str) -> Result<String> {
    let Some(name) = typed.strip_prefix('@') else {
        return Ok(typed.to_owned());
    };
    let is_in_name = |c: char| c.is_alphanumeric() || "./\\-_:".contains(c);
    if FORMATS.contains(&name.split(|c| !is_in_name(c)).next().unwrap_or_default()) {
        return Ok(typed.to_owned());
    }
    let unreadable = |why: String| {
        let cause = format!("The filter's file {name} could not be read: {why}.");
        usage(
            cause,
            "Give --jq a filter, or @ and the name of a file in UTF-8 or UTF-16.",
        )
    };
    let bytes = std::fs::read(Path::new(name)).map_err(|error| unreadable(error.to_string()))?;
    roomkey_store::internal::decode_text(&bytes).map_err(|_| unreadable("it is not text".into()))
}

pub fn parse(code: &str) -> Result<Term<&str>> {
    let misread = |wanted: &str, found: &str| {
        let why = match found {
            "" => format!("expected {wanted} at its end"),
            _ => format!("expected {wanted} at {found}"),
        };
        let next = match (code.trim_start().starts_with('\''), code.contains('"')) {
            (true, _) => {
                "Its single quotes have reached Roomkey, as they do from cmd.exe. Use double quotes there."
            }
            (false, false) if cfg!(windows) => LOST_QUOTES,
            _ => "Check it against jq's manual. --jq '.list[].name' is an example.",
        };
        invalid(&why, next)
    };
    let tokens = Lexer::new(code).lex().map_err(|errors| {
        let (wanted, found) = &errors[0];
        misread(wanted.as_str(), found)
    })?;
    if tokens.is_empty() {
        return Ok(Term::Id);
    }
    Parser::new(&tokens)
        .parse(|parser| parser.term())
        .map_err(|errors| {
            let (wanted, found) = &errors[0];
            misread(wanted.as_str(), found.map_or("", |token| token.0))
        })
}

pub fn undefined(code: &str, name: &str) -> Failure {
    // A word that is compared with something, or is all of an argument, was meant as text.
    let follows_an_operator = code.match_indices(name).any(|(at, _)| {
        let after = code[at + name.len()..].trim_start();
        code[..at]
            .trim_end()
            .ends_with(['=', '(', '<', '>', '+', '/'])
            && !after.starts_with('(')
    });
    match name.strip_prefix('$') {
        Some(variable) => invalid(
            &format!("there is no variable {name}"),
            &format!("Add --arg {variable} VALUE."),
        ),
        None if follows_an_operator && !code.contains('"') => invalid(
            &format!("{name} is neither a filter nor text in quotes"),
            LOST_QUOTES,
        ),
        None => invalid(
            &format!("there is no filter {name} that takes these arguments"),
            "Check its spelling. Roomkey's manual lists the few of jq's that are left out.",
        ),
    }
}

/// jq would subtract its month and its day from its year.
pub fn refuse_bare_date(code: &str) -> Result<()> {
    if code.contains('"') || !code.contains('-') {
        return Ok(());
    }
    let date = regex::Regex::new(r"\b\d{4}-\d\d-\d\d").expect("the pattern is valid");
    match date.find(code) {
        Some(date) => Err(invalid(
            &format!("the date {} is not in quotes", date.as_str()),
            LOST_QUOTES,
        )),
        None => Ok(()),
    }
}

/// To jq, any text is greater than any number, which whoever wrote this filter cannot have meant.
pub fn compared(text: &str, number: &str) -> Failure {
    let text: String = text.chars().take(60).collect();
    let cause = format!(
        "The call was made, but the --jq filter compares the text \"{text}\" with the number {number}."
    );
    let next = format!("To compare numbers, use tonumber. {LOST_QUOTES}");
    Failure::new(Code::Internal, cause, next)
}

fn invalid(why: &str, next: &str) -> Failure {
    usage(format!("The --jq filter is not valid: {why}."), next)
}
