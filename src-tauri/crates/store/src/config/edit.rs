//! Writes the difference between two configurations into the user's text, and nothing else.

use roomkey_protocol::internal::{Profile, Settings};
use serde::Serialize;
use toml_edit::{
    ArrayOfTables, Decor, DocumentMut, Item, RawString, Table, TableLike, Value,
    ser::ValueSerializer,
};

use super::{Config, VERSION};

const NEW_FILE: &str = "\
# Roomkey's profiles and settings. Your edits and comments are kept.
# Tokens, keys and passwords are in the system's keyring, never here.
version = 1
";

/// Keys and their values, in the order they are first written. Unset is `""`, or 0 for a port.
type Entries = Vec<(&'static str, Value)>;

/// `old` must have been read from `source`.
pub(super) fn apply(source: &str, old: &Config, new: &Config) -> String {
    let start = if source.trim().is_empty() {
        NEW_FILE
    } else {
        source
    };
    let mut document: DocumentMut = start.parse().expect("the text was parsed to get `old`");
    document.entry("version").or_insert(VERSION.into());
    patch(document.as_table_mut(), root(old), root(new));
    if old.settings != new.settings {
        let item = document.entry("settings").or_insert(toml_edit::table());
        if let Some(table) = item.as_table_like_mut() {
            patch(table, settings(&old.settings), settings(&new.settings));
        }
    }
    if old.profiles != new.profiles {
        patch_profiles(&mut document, &old.profiles, &new.profiles);
    }
    let text = document.to_string();
    if source.contains("\r\n") {
        text.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        text
    }
}

fn patch_profiles(document: &mut DocumentMut, old: &[Profile], new: &[Profile]) {
    let item = std::mem::take(document.entry("profiles").or_insert(Item::None));
    let mut tables = ArrayOfTables::new();
    // Comments from above a removed profile's header, which move to the next header.
    let mut loose = String::new();
    for (mut table, before) in item
        .into_array_of_tables()
        .unwrap_or_default()
        .into_iter()
        .zip(old)
    {
        let above = table.decor().prefix().map_or("", raw).replace('\r', "");
        let Some(after) = new.iter().find(|after| after.id == before.id) else {
            // Comments directly above the header describe the removed profile, and go with it.
            // Those above a blank line are kept.
            loose += above.rfind("\n\n").map_or("", |end| &above[..=end]);
            continue;
        };
        if !loose.is_empty() {
            table
                .decor_mut()
                .set_prefix(std::mem::take(&mut loose) + &above);
        }
        // A derived id would change with the name, address or user, so it is written down now.
        let mut known = profile(before);
        if table.get("id").and_then(Item::as_str) != Some(&before.id) {
            known[0].1 = "".into();
        }
        patch(&mut table, known, profile(after));
        tables.push(table);
    }
    loose += raw(document.trailing());
    for added in new
        .iter()
        .filter(|added| old.iter().all(|before| before.id != added.id))
    {
        let mut table = Table::new();
        table
            .decor_mut()
            .set_prefix(std::mem::take(&mut loose) + "\n");
        patch(&mut table, profile(&Profile::default()), profile(added));
        tables.push(table);
    }
    document.set_trailing(loose);
    document["profiles"] = Item::ArrayOfTables(tables);
    // An inline list leaves the spacing of `profiles = …` on the key, which a header must not have.
    if let Some(mut key) = document.key_mut("profiles") {
        key.leaf_decor_mut().clear();
    }
}

fn patch(table: &mut dyn TableLike, old: Entries, new: Entries) {
    for ((key, before), (_, mut after)) in old.into_iter().zip(new) {
        if before.to_string() == after.to_string() {
            continue;
        }
        let comment_above = table
            .key(key)
            .is_some_and(|key| has_comment(key.leaf_decor()));
        let unset =
            after.as_str() == Some("") || (key == "gateway_port" && after.as_integer() == Some(0));
        match table.get_mut(key).and_then(Item::as_value_mut) {
            // Removing a key would remove its comments, so an unset key that has a comment stays,
            // with an empty value.
            Some(value) if !unset || comment_above || has_comment(value.decor()) => {
                *after.decor_mut() = value.decor().clone();
                *value = after;
            }
            Some(_) => drop(table.remove(key)),
            None => drop(table.insert(key, Item::Value(after))),
        }
    }
}

fn has_comment(decor: &Decor) -> bool {
    [decor.prefix(), decor.suffix()]
        .into_iter()
        .flatten()
        .any(|text| raw(text).contains('#'))
}

fn raw(text: &RawString) -> &str {
    text.as_str().unwrap_or_default()
}

fn root(config: &Config) -> Entries {
    vec![("default_profile", optional(&config.default_profile))]
}

fn settings(settings: &Settings) -> Entries {
    let Settings {
        notifications,
        copy_shortcut,
        check_seconds,
        theme,
    } = settings;
    vec![
        ("notifications", (*notifications).into()),
        ("copy_shortcut", optional(copy_shortcut)),
        ("check_seconds", i64::from(*check_seconds).into()),
        ("theme", choice(theme)),
    ]
}

fn profile(profile: &Profile) -> Entries {
    // No `..`: a field added to the type must be given a place in the file.
    let Profile {
        id,
        name,
        url,
        user,
        method,
        production,
        guard,
        auto_sign_in,
        connection,
        api_key_expires,
        forgets_api_key,
        gateway,
        gateway_port,
    } = profile;
    let proxy = &connection.proxy;
    vec![
        ("id", id.into()),
        ("name", name.into()),
        ("url", url.into()),
        ("user", user.into()),
        ("method", choice(method)),
        ("production", (*production).into()),
        ("guard", (*guard).into()),
        ("auto_sign_in", choice(auto_sign_in)),
        ("allow_http", connection.allow_http.into()),
        ("ca_file", optional(&connection.ca_file)),
        ("pin", optional(&connection.pin)),
        ("proxy", proxy.setting().into()),
        ("proxy_user", proxy.user().unwrap_or_default().into()),
        ("api_key_expires", optional(api_key_expires)),
        ("forget_api_key", (*forgets_api_key).into()),
        ("gateway", (*gateway).into()),
        ("gateway_port", i64::from(gateway_port.unwrap_or(0)).into()),
    ]
}

fn optional(text: &Option<String>) -> Value {
    text.as_deref().unwrap_or_default().into()
}

fn choice(variant: impl Serialize) -> Value {
    variant
        .serialize(ValueSerializer::new())
        .expect("a unit variant is a string")
}
