//! From the text of `config.toml` to a [`Config`].

use std::collections::HashSet;
use std::ops::Range;

use roomkey_protocol::internal::{Connection, Profile, Proxy, Settings, digest};
use roomkey_protocol::words::{IGNORED_SETTING, printable};
use toml_edit::{Document, Item, TableLike, TomlError, Value};

use super::fields::{BACKSLASH_ADVICE, Fields};
use super::{Config, Mistake, VERSION};
use crate::day::read_day;
use crate::names::{check_profile_name, is_id};
use crate::text::Lines;

const GUARD: &str = "guard";

type Section<'a> = (&'a dyn TableLike, Option<Range<usize>>);

/// Also returns the mistakes in settings that cannot affect safety. Those settings are read as if
/// they were left out.
pub(super) fn config(source: &str) -> Result<(Config, Vec<Mistake>), Mistake> {
    let mut ignored = Ignored::default();
    let document = Document::parse(source).map_err(|error| syntax_mistake(source, &error))?;
    let lines = &Lines::of(source);
    let mut root = Fields::new(lines, document.as_table(), None);
    let version = root.get("version", "1", |item| item.as_integer().filter(|n| *n > 0))?;
    if let Some(version) = version.filter(|version| *version > VERSION) {
        return Err(root.mistake(
            "version",
            format!("the file is version {version}, from a newer Roomkey."),
            "Upgrade Roomkey. Until then the file is left as it is.",
        ));
    }
    let default_profile = root.text("default_profile")?;
    refuse_stray_guard(lines, document.as_table())?;
    let settings = match root.get("settings", "a [settings] section", Item::as_table_like)? {
        Some(table) => {
            refuse_stray_guard(lines, table)?;
            settings(Fields::new(lines, table, None), &mut ignored)
        }
        None => Settings::default(),
    };
    let sections = root.get("profiles", "sections headed [[profiles]]", profile_sections)?;
    root.finish()?;

    let (mut profiles, mut taken) = (Vec::new(), Taken::default());
    for (table, header) in sections.unwrap_or_default() {
        profiles.push(profile(
            Fields::new(lines, table, header),
            &mut taken,
            &mut ignored,
        )?);
    }
    give_missing_ids(&mut profiles, taken.ids);
    let config = Config {
        default_profile,
        settings,
        profiles,
    };
    Ok((config, ignored.0))
}

/// What the profiles read so far are called. Names are in lower case.
#[derive(Default)]
struct Taken {
    names: HashSet<String>,
    ids: HashSet<String>,
}

#[derive(Default)]
struct Ignored(Vec<Mistake>);

impl Ignored {
    fn unless<T: Default>(&mut self, read: Result<T, Mistake>) -> T {
        let note = |mistake: Mistake| {
            let next = format!("{} {IGNORED_SETTING}", mistake.next);
            self.0.push(Mistake { next, ..mistake });
        };
        read.map_err(note).unwrap_or_default()
    }
}

fn syntax_mistake(source: &str, error: &TomlError) -> Mistake {
    let line = Lines::of(source).number_at(error.span().map_or(0, |span| span.start));
    let text = source.lines().nth(line - 1).unwrap_or_default();
    let next = if text.contains('\r') {
        "Save the file with LF or CRLF line endings."
    } else if text.contains('\\') {
        BACKSLASH_ADVICE
    } else if text.contains(['\u{2018}', '\u{2019}', '\u{201c}', '\u{201d}']) {
        "Replace the typographic quotes with plain ones."
    } else if text.contains('\u{a0}') {
        "Replace the no-break space with a plain one."
    } else {
        "Correct that line. Until then the file is left as it is."
    };
    Mistake {
        line,
        cause: format!("{}.", printable(&error.message().replace('\n', ", "))),
        next: next.into(),
    }
}

fn profile_sections(item: &Item) -> Option<Vec<Section<'_>>> {
    if let Some(tables) = item.as_array_of_tables() {
        return Some(
            tables
                .iter()
                .map(|table| (table as _, table.span()))
                .collect(),
        );
    }
    let inline = item.as_array()?.iter();
    inline
        .map(|value| Some((value.as_inline_table()? as _, value.span())))
        .collect()
}

fn settings(mut fields: Fields, ignored: &mut Ignored) -> Settings {
    let default = Settings::default();
    let seconds = fields.number("check_seconds", "a whole number of seconds, or 0 for never");
    let settings = Settings {
        notifications: ignored
            .unless(fields.flag("notifications"))
            .unwrap_or(default.notifications),
        copy_shortcut: ignored.unless(fields.text("copy_shortcut")),
        check_seconds: ignored.unless(seconds).unwrap_or(default.check_seconds),
        theme: ignored.unless(fields.choice("theme", r#""system", "light" or "dark""#)),
    };
    ignored.unless(fields.finish());
    settings
}

fn profile(
    mut fields: Fields,
    taken: &mut Taken,
    ignored: &mut Ignored,
) -> Result<Profile, Mistake> {
    let profile = Profile {
        name: name(&mut fields, taken)?,
        id: id(&mut fields, taken)?,
        url: required(&mut fields, "url")?,
        user: fields.text("user")?.unwrap_or_default(),
        method: fields.choice(
            "method",
            r#""browser", "web", "web_as_windows_user", "api_key", "password" or "token""#,
        )?,
        production: fields.flag("production")?.unwrap_or_default(),
        guard: guard(&mut fields, ignored),
        auto_sign_in: fields.choice("auto_sign_in", r#""safe", "always" or "never""#)?,
        connection: Connection {
            allow_http: fields.flag("allow_http")?.unwrap_or_default(),
            ca_file: fields.text("ca_file")?,
            pin: fields.text("pin")?,
            proxy: proxy(&mut fields)?,
        },
        api_key_expires: ignored
            .unless(fields.get("api_key_expires", "a day, written as YYYY-MM-DD", day))
            .flatten(),
        forgets_api_key: fields.flag("forget_api_key")?.unwrap_or_default(),
        gateway: ignored.unless(fields.flag("gateway")).unwrap_or_default(),
        gateway_port: ignored
            .unless(fields.number("gateway_port", "a port number up to 65535"))
            .filter(|port| *port != 0),
    };
    fields.finish()?;
    Ok(profile)
}

/// A guard that cannot be read counts as on, as does a key such as `guarded`.
fn guard(fields: &mut Fields, ignored: &mut Ignored) -> bool {
    let read = match fields.key_like(GUARD) {
        Some(key) => {
            let cause = format!("`{}` is not a key that Roomkey knows.", printable(key));
            Err(fields.mistake(key, cause, "Spell it `guard`."))
        }
        None => fields.flag(GUARD),
    };
    let read = read.map_err(|mistake| Mistake {
        next: format!("{} Until then the guard is on.", mistake.next),
        ..mistake
    });
    let read = read.map_err(|mistake| ignored.0.push(mistake));
    read.map_or(true, |it| it == Some(true))
}

/// Outside a profile it would guard nothing, while its writer believes that it does.
fn refuse_stray_guard(lines: &Lines, table: &dyn TableLike) -> Result<(), Mistake> {
    let fields = Fields::new(lines, table, None);
    match (table.contains_key(GUARD).then_some(GUARD)).or(fields.key_like(GUARD)) {
        Some(key) => Err(fields.mistake(
            key,
            "the guard is a setting of one profile.",
            "Move it into that profile's [[profiles]] section, as `guard = true`.",
        )),
        None => Ok(()),
    }
}

/// How many lines of a text that cannot be parsed may be meant to turn a guard on.
pub(super) fn guard_lines(source: &str) -> usize {
    let settings = source.lines().map(|line| {
        let line = line.split('#').next().unwrap_or_default().to_lowercase();
        line.replace([' ', '\t', '"', '\''], "")
    });
    let may_be_on = |it: &String| it.starts_with(GUARD) && it != "guard=false";
    settings.filter(may_be_on).count()
}

fn required(fields: &mut Fields, key: &'static str) -> Result<String, Mistake> {
    fields.text(key)?.ok_or_else(|| {
        let cause = format!("the profile has no `{key}`.");
        fields.mistake(key, cause, "Give every profile a `name` and a `url`.")
    })
}

fn name(fields: &mut Fields, taken: &mut Taken) -> Result<String, Mistake> {
    let name = check_profile_name(&required(fields, "name")?)
        .map_err(|failure| fields.mistake("name", failure.cause, failure.next))?;
    if !taken.names.insert(name.to_lowercase()) {
        let cause = format!("two profiles are named {name}.");
        return Err(fields.mistake("name", cause, "Give each its own name."));
    }
    Ok(name)
}

/// Empty if the profile has none yet.
fn id(fields: &mut Fields, taken: &mut Taken) -> Result<String, Mistake> {
    let cause = match fields.text("id")? {
        Some(id) if !is_id(&id) => "`id` may hold up to 64 of a-z, 0-9, - and _.",
        Some(id) if !taken.ids.insert(id.clone()) => {
            "two profiles have this `id`, and would share their secrets."
        }
        id => return Ok(id.unwrap_or_default()),
    };
    Err(fields.mistake("id", cause, "Remove the line, and Roomkey chooses an id."))
}

/// The address and user go into a derived id, so that a hand-written profile pointed at another
/// server does not inherit the secrets of the last.
fn give_missing_ids(profiles: &mut [Profile], mut taken: HashSet<String>) {
    for profile in profiles.iter_mut().filter(|it| it.id.is_empty()) {
        let Profile {
            name, url, user, ..
        } = &profile;
        let mut id = digest(&format!("{name}\n{url}\n{user}"));
        while !taken.insert(id.clone()) {
            id = digest(&id);
        }
        profile.id = id;
    }
}

fn proxy(fields: &mut Fields) -> Result<Proxy, Mistake> {
    let user = fields.text("proxy_user")?;
    Ok(match fields.text("proxy")? {
        None => Proxy::System,
        // The address is shown in the window and in `status`, where no password may go.
        Some(url) if url.contains('@') => {
            return Err(fields.mistake(
                "proxy",
                "`proxy` holds a user name or password.",
                "Put the name in `proxy_user`, and enter the password in Roomkey, which keeps it in the keyring.",
            ));
        }
        Some(text) => Proxy::from_setting(&text, user),
    })
}

/// Reads a date, with or without quotes. An empty string gives `Some(None)`.
fn day(item: &Item) -> Option<Option<String>> {
    match item.as_value()? {
        Value::String(text) if text.value().is_empty() => Some(None),
        Value::String(text) => read_day(text.value()).map(Some),
        Value::Integer(digits) => read_day(&digits.value().to_string()).map(Some),
        Value::Datetime(moment) => Some(Some(moment.value().date?.to_string())),
        _ => None,
    }
}
