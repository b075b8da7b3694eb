//! Regular expressions that know Unicode, as jq's do and jaq's do not.

use std::cell::RefCell;
use std::collections::HashMap;

use jaq_json::{Error, Val, ValR};
use regex::{Match, Regex};

use super::json::{object, text};

thread_local!(static COMPILED: RefCell<HashMap<String, Regex>> = RefCell::default());

/// What `[:name:]` holds in jq. The library's own classes are ASCII alone.
const CLASSES: [(&str, &str); 12] = [
    ("alpha", r"\p{Alphabetic}"),
    ("alnum", r"\p{Alphabetic}\d"),
    ("upper", r"\p{Uppercase}"),
    ("lower", r"\p{Lowercase}"),
    ("digit", r"\d"),
    ("word", r"\w"),
    ("space", r"\s"),
    ("blank", r"\p{Zs}\t"),
    ("punct", r"\p{P}\p{S}"),
    ("cntrl", r"\p{Cc}"),
    ("graph", r"[^\s\p{Cc}\p{Cn}]"),
    ("print", r"[^\p{Cc}\p{Cn}]"),
];

fn in_unicode(pattern: &str) -> String {
    CLASSES.iter().fold(pattern.into(), |pattern, (name, set)| {
        (pattern.replace(&format!("[:{name}:]"), &format!("[{set}]")))
            .replace(&format!("[:^{name}:]"), &format!("[^{set}]"))
    })
}

/// A list of matches in the form that jq's `match` gives them.
pub fn matches(input: &Val, pattern: &Val, flags: &Val) -> ValR {
    let (input, flags) = (
        text(input)?,
        if *flags == Val::Null {
            ""
        } else {
            text(flags)?
        },
    );
    if let Some(flag) = flags.chars().find(|flag| !"gixn".contains(*flag)) {
        return Err(Error::str(format_args!("the flag {flag} is not supported")));
    }
    let modes = flags.matches(['i', 'x']).map(|mode| format!("(?{mode})"));
    let regex = compile(modes.collect::<String>() + text(pattern)?)?;
    let span = |found: Option<Match>| match found {
        Some(found) => vec![
            ("offset", input[..found.start()].chars().count().into()),
            ("length", found.as_str().chars().count().into()),
            ("string", found.as_str().to_owned().into()),
        ],
        None => vec![
            ("offset", (-1_isize).into()),
            ("string", Val::Null),
            ("length", 0_usize.into()),
        ],
    };
    let (mut all, mut from) = (Vec::new(), 0);
    // Unlike the library's own iterator, jq takes an empty match right after another.
    while let Some(groups) = (from <= input.len())
        .then(|| regex.captures_at(input, from))
        .flatten()
    {
        let whole = groups.get_match();
        let step = input[whole.end()..]
            .chars()
            .next()
            .map_or(1, char::len_utf8);
        from = whole.end() + if whole.is_empty() { step } else { 0 };
        if whole.is_empty() && flags.contains('n') {
            continue;
        }
        let captures = regex
            .capture_names()
            .zip(groups.iter())
            .skip(1)
            .map(|(name, group)| {
                let name = name.map_or(Val::Null, |name| name.to_owned().into());
                object(span(group).into_iter().chain([("name", name)]))
            });
        all.push(object(
            span(Some(whole))
                .into_iter()
                .chain([("captures", captures.collect())]),
        ));
        if !flags.contains('g') {
            break;
        }
    }
    Ok(all.into_iter().collect())
}

fn compile(pattern: String) -> Result<Regex, Error> {
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.get(&pattern) {
            return Ok(regex.clone());
        }
        let regex = Regex::new(&in_unicode(&pattern)).map_err(|_| {
            Error::str(format_args!(
                "{pattern} is not a regular expression, or uses look-around or a back-reference"
            ))
        })?;
        // A pattern that comes from the data may be new each time.
        if compiled.len() < 100 {
            compiled.insert(pattern, regex.clone());
        }
        Ok(regex)
    })
}
