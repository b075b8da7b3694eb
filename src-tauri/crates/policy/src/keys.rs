//! Gives the policy's values their meaning. What cannot be read is as strict as it could have been.

use roomkey_protocol::internal::{Code, CompanyPolicy, Failure, Managed, Remedy, Servers};
use roomkey_protocol::words::printable;
use serde_json::Value;
use url::Url;

use crate::Values;
use crate::os::PLACE;

/// Sets one key. With a value that cannot be used it sets the strictest, and says what is wrong.
type Setter = fn(&mut CompanyPolicy, &Value) -> Result<(), String>;

/// Each key, how it is set, and what follows while it cannot be read.
const KEYS: [(&str, Setter, &str); 7] = [
    (
        "allowed_servers",
        |it, value| {
            let none = Servers::Only(Vec::new());
            set(
                &mut it.allowed_servers,
                origins(value).map(Servers::Only),
                none,
            )
        },
        "nothing is sent to any server",
    ),
    (
        "guarded_servers",
        |it, value| {
            set(
                &mut it.guarded_servers,
                origins(value).map(Servers::Only),
                Servers::All,
            )
        },
        "every server is guarded",
    ),
    (
        "gateway",
        |it, value| set(&mut it.gateway, switch(value), false),
        "the gateway is off",
    ),
    (
        "sharing",
        |it, value| set(&mut it.sharing, switch(value), false),
        "sharing is off",
    ),
    (
        "saved_passwords",
        |it, value| set(&mut it.saved_passwords, switch(value), false),
        "no password is saved",
    ),
    (
        "servers",
        |it, value| set(&mut it.servers, origins(value), Vec::new()),
        "no address is offered",
    ),
    (
        "extension_ids",
        |it, value| set(&mut it.extension_ids, ids(value), Vec::new()),
        "it names no extension",
    ),
];

const NEXT: &str = "Ask your administrator to correct it.";

/// The error says why the policy as a whole could not be read.
pub(crate) fn interpret(values: Result<Values, String>) -> CompanyPolicy {
    let mut policy = CompanyPolicy::default();
    let values = match values {
        Ok(values) => values,
        Err(why) => {
            // With no server allowed, no other key has anything left to forbid.
            policy.allowed_servers = Servers::Only(Vec::new());
            policy.bound_by_problem = vec![Managed::Server];
            let cause = format!(
                "Your company's policy in {PLACE} cannot be read: {why}. Meanwhile nothing is sent to any server."
            );
            policy.problem = Some(Failure::new(Code::Policy, cause, NEXT));
            return policy;
        }
    };
    let (mut flaws, mut unknown) = (Vec::new(), Vec::new());
    // Misspelt keys come last, so that the right spelling cannot undo their strictness.
    let mut values = Vec::from_iter(&values);
    values.sort_by_key(|(name, _)| !KEYS.iter().any(|key| name.eq_ignore_ascii_case(key.0)));
    for (name, value) in values {
        let Some((key, setter, meanwhile)) = meant_by(name) else {
            // A table's heading hides the keys under it, which were surely meant to count.
            if value.is_object() {
                return interpret(Err(format!("its keys are under \"{}\"", printable(name))));
            }
            unknown.push(format!("\"{}\"", printable(name)));
            continue;
        };
        let flaw = match name.eq_ignore_ascii_case(key) {
            true => setter(&mut policy, value).err(),
            false => {
                let _ = setter(&mut policy, &Value::Null);
                Some(format!("is misspelt as \"{}\"", printable(name)))
            }
        };
        if let Some(flaw) = flaw {
            flaws.push(format!("{key} {flaw}, so {meanwhile}"));
            let mut alone = CompanyPolicy::default();
            let _ = setter(&mut alone, &Value::Null);
            policy.bound_by_problem.extend(alone.managed(""));
        }
    }
    let mut offered = std::mem::take(&mut policy.servers);
    offered.retain(|url| !policy.binds(Managed::Server, url));
    policy.servers = offered;
    policy.problem = problem(&flaws, &unknown);
    policy
}

fn problem(flaws: &[String], unknown: &[String]) -> Option<Failure> {
    if !flaws.is_empty() {
        let cause = format!("In your company's policy in {PLACE}, {}.", flaws.join("; "));
        return Some(Failure::new(Code::Policy, cause, NEXT));
    }
    let cause = format!(
        "Your company's policy in {PLACE} has {}, which this release does not know and ignores.",
        unknown.join(", ")
    );
    let failure = Failure::new(Code::Policy, cause, "Tell your administrator.");
    (!unknown.is_empty()).then(|| failure.with(Remedy::CorrectIgnoredSetting))
}

fn meant_by(name: &str) -> Option<(&'static str, Setter, &'static str)> {
    let letters = |text: &str| text.to_lowercase().replace(['_', '-', ' '], "");
    let distance = |key: &str| strsim::damerau_levenshtein(&letters(name), &letters(key));
    let near = KEYS.into_iter().filter(|it| distance(it.0) <= 2);
    near.min_by_key(|it| distance(it.0))
}

fn set<T>(field: &mut T, value: Result<T, String>, strictest: T) -> Result<(), String> {
    *field = strictest;
    value.map(|value| *field = value)
}

/// The registry has numbers for switches, and deployment tools often write text.
fn switch(value: &Value) -> Result<bool, String> {
    let text = value.as_str().map_or_else(|| value.to_string(), Into::into);
    match text.trim().to_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err("is neither true nor false, nor 1 or 0".into()),
    }
}

/// One text may hold several items.
fn items(value: &Value) -> Result<Vec<&str>, String> {
    let texts = match value {
        Value::Array(items) => items.iter().map(Value::as_str).collect(),
        other => other.as_str().map(|text| vec![text]),
    };
    let texts: Vec<&str> = texts.ok_or("is not a list of texts, or is given twice")?;
    let is_gap = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let items = texts.into_iter().flat_map(|text| text.split(is_gap));
    Ok(items.filter(|item| !item.is_empty()).collect())
}

fn each(
    value: &Value,
    clean: fn(&str) -> Option<String>,
    kind: &str,
) -> Result<Vec<String>, String> {
    // The item is not quoted, since an address may have a password in it.
    let read = |(item, at)| clean(item).ok_or_else(|| format!("has no {kind} as its item {at}"));
    items(value)?.into_iter().zip(1..).map(read).collect()
}

fn origins(value: &Value) -> Result<Vec<String>, String> {
    each(value, origin, "whole server address")
}

fn origin(address: &str) -> Option<String> {
    // `https:/host` and `https//host` would be read as a server called https.
    let (start, rest) = address.split_once('/').unwrap_or((address, ""));
    if start.ends_with(':') != rest.starts_with('/')
        || ["http", "https"].contains(&&*start.to_lowercase())
    {
        return None;
    }
    // Two addresses that have run together would be read as the first alone.
    if address.contains('\\') || rest.contains("://") {
        return None;
    }
    let scheme = if address.contains("://") {
        ""
    } else {
        "https://"
    };
    let url = Url::parse(&format!("{scheme}{address}")).ok()?;
    let is_label = |label: &str| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        !label.is_empty() && label.chars().all(is_plain)
    };
    let is_name = |name: &str| name.trim_end_matches('.').split('.').all(is_label);
    let is_server = matches!(url.scheme(), "http" | "https") && url.domain().is_none_or(is_name);
    (is_server && url.username().is_empty()).then(|| url.origin().ascii_serialization())
}

fn ids(value: &Value) -> Result<Vec<String>, String> {
    let id = |text: &str| {
        let id = text.to_lowercase();
        (id.len() == 32 && id.chars().all(|c| ('a'..='p').contains(&c))).then_some(id)
    };
    each(value, id, "id of 32 letters from a to p")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const URL: &str = "https://cr.test";

    fn read(values: Value) -> CompanyPolicy {
        interpret(Ok(values.as_object().unwrap().clone()))
    }

    #[test]
    fn no_values_are_no_policy() {
        assert_eq!(read(json!({})), CompanyPolicy::default());
    }

    #[test]
    fn addresses_are_read_as_people_paste_them_and_only_allowed_ones_are_offered() {
        let policy = read(json!({
            "Allowed_Servers": "CR.test; https://dev.test:443/#/home, http://10.0.0.1:8080",
            "servers": ["https://cr.test/", "https://other.test", ""],
            "gateway": 0,
            "sharing": "False",
            "saved_passwords": true,
        }));
        let allowed = [URL, "https://dev.test", "http://10.0.0.1:8080"];
        assert_eq!(
            policy.allowed_servers,
            Servers::Only(allowed.map(Into::into).into())
        );
        assert_eq!(policy.servers, [URL]);
        assert_eq!(policy.managed(URL), [Managed::Gateway, Managed::Sharing]);
        assert_eq!(policy.problem, None);
    }

    #[test]
    fn what_cannot_be_read_is_named_and_is_as_strict_as_it_could_have_been() {
        use Managed::*;
        for (values, managed, words) in [
            (
                json!({"allowed_servers": [URL, "*.test"]}),
                Server,
                "item 2",
            ),
            (json!({"allowed_servers": [".test"]}), Server, "item 1"),
            (json!({"allowed_servers": 1}), Server, "not a list"),
            (
                json!({"alowed_servers": [URL], "allowed_servers": [URL]}),
                Server,
                "misspelt",
            ),
            (json!({"AllowedServers": [URL]}), Server, "misspelt"),
            (
                json!({"policy": {"gateway": false}}),
                Server,
                "under \"policy\"",
            ),
            (
                json!({"guarded_servers": ["ftp://other.test"]}),
                Guard,
                "every server",
            ),
            (
                json!({"guarded_servers": ["https:/cr.test"]}),
                Guard,
                "item 1",
            ),
            (
                json!({"guarded_servers": ["https//cr.test"]}),
                Guard,
                "item 1",
            ),
            (
                json!({"guarded_servers": ["HTTPS/cr.test"]}),
                Guard,
                "item 1",
            ),
            (
                json!({"guarded_servers": ["htps:/cr.test"]}),
                Guard,
                "item 1",
            ),
            (
                json!({"guarded_servers": [r"dev.test\0cr.test"]}),
                Guard,
                "item 1",
            ),
            (json!({"gateway": "on"}), Gateway, "neither"),
            (json!({"Sharring": true}), Sharing, "misspelt"),
            (json!({"saved_password": true}), SavedPasswords, "misspelt"),
        ] {
            let policy = read(values.clone());
            assert_eq!(policy.managed(URL), [managed], "{values}");
            let refusal = policy.leaves_free(managed, URL).unwrap_err();
            assert!(refusal.cause.contains(words), "{refusal}");
        }
    }

    #[test]
    fn a_flaw_in_one_key_is_not_given_as_the_reason_for_another() {
        let policy = read(json!({"servers": 1, "gateway": false}));
        let refusal = policy.leaves_free(Managed::Gateway, URL).unwrap_err();
        assert!(
            refusal.cause.ends_with("turns the gateway off."),
            "{refusal}"
        );
    }

    #[test]
    fn a_key_of_a_later_release_is_named_and_binds_nothing() {
        let policy = read(json!({"log_days": 30}));
        assert_eq!((policy.managed(URL), policy.unread()), (vec![], None));
        assert!(policy.problem.unwrap().cause.contains("log_days"));
    }

    #[test]
    fn the_template_for_group_policy_has_every_key() {
        let template = include_str!("../../../../packaging/windows/policy/Roomkey.admx");
        for (key, ..) in KEYS {
            assert!(template.contains(&format!("valueName=\"{key}\"")), "{key}");
        }
        assert_eq!(template.matches("valueName=").count(), KEYS.len());
    }
}
