//! Control Room's JSON, read leniently: a field of the wrong type counts as missing. Fields stay
//! unparsed slices of the reply until asked for, so 50,000 permissions build no tree in memory.

use std::collections::BTreeMap;

use roomkey_protocol::internal::{Access, Identifiers, Permission};
use serde::Deserialize;
use serde_json::value::RawValue;

#[derive(Default)]
pub(crate) struct Object<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Object<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        serde_json::from_str(text).ok().map(Self)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn get<T: Deserialize<'a>>(&self, name: &str) -> Option<T> {
        serde_json::from_str(self.0.get(name)?.get()).ok()
    }

    pub fn object(&self, name: &str) -> Option<Self> {
        self.get(name).map(Self)
    }

    /// A string that is not empty, or a number as it was written.
    pub fn text(&self, name: &str) -> Option<String> {
        scalar(self.0.get(name)?)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.get(name)
            .or_else(|| self.text(name)?.to_ascii_lowercase().parse().ok())
    }

    fn list<T: Ord>(&self, name: &str, read: fn(&RawValue) -> Option<T>) -> Option<Vec<T>> {
        let entries: Vec<&RawValue> = self.get(name)?;
        let mut list: Vec<T> = entries.into_iter().filter_map(read).collect();
        list.sort_unstable();
        list.dedup();
        list.shrink_to_fit();
        Some(list)
    }
}

fn scalar(raw: &RawValue) -> Option<String> {
    let text = raw.get();
    if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return Some(text.to_owned());
    }
    serde_json::from_str(text)
        .ok()
        .filter(|text: &String| !text.is_empty())
}

fn name(raw: &RawValue) -> Option<String> {
    scalar(raw).or_else(|| Object::parse(raw.get())?.text("name"))
}

fn permission(raw: &RawValue) -> Option<Permission> {
    // Not an `Object`: every check reads every permission, and a map for each adds up.
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Entry<'a> {
        #[serde(borrow)]
        resource_type: &'a RawValue,
        action: &'a RawValue,
        resource_id: Option<&'a RawValue>,
    }
    let object = Some(raw.get()).filter(|text| text.starts_with('{'))?;
    let entry: Entry = serde_json::from_str(object).ok()?;
    Some(Permission {
        resource_type: scalar(entry.resource_type)?,
        action: scalar(entry.action)?,
        resource_id: entry.resource_id.and_then(scalar),
    })
}

/// What a reply says of its user.
pub(crate) struct Reported {
    pub access: Access,
    /// No part was left out, so it may replace what an earlier reply said. Every field of a refresh
    /// reply is optional, and an empty list of permissions is how one is left out.
    pub complete: bool,
    /// It has every part, and no role or permission. Only the user's own record is believed in that.
    pub holds_nothing: bool,
}

/// v2 lists permissions beside the user, v1 inside it.
pub(crate) fn read_user(user: &Object, beside: &Object) -> Reported {
    let permissions = match beside.list("permissions", permission) {
        Some(list) if !list.is_empty() => Some(list),
        empty => user.list("permissions", permission).or(empty),
    };
    let roles = user.list("roles", name);
    let username = match (user.text("domain"), user.text("username")) {
        (Some(domain), Some(name)) if !name.contains(['\\', '@']) => {
            Some(format!("{domain}\\{name}"))
        }
        (_, name) => name,
    };
    let has_the_rest =
        username.is_some() && user.has("licenseFeatures") && user.has("multipleLoginAllowed");
    let has_permissions = permissions.as_ref().is_some_and(|list| !list.is_empty());
    Reported {
        complete: has_the_rest && has_permissions && roles.is_some(),
        holds_nothing: has_the_rest
            && !has_permissions
            && roles.as_ref().is_some_and(Vec::is_empty),
        access: Access {
            username: username.unwrap_or_default(),
            user_id: user.text("id"),
            multi_session: user.flag("multipleLoginAllowed").unwrap_or(false),
            roles: roles.unwrap_or_default(),
            licenses: user.list("licenseFeatures", name).unwrap_or_default(),
            permissions: permissions.unwrap_or_default(),
        },
    }
}

pub(crate) fn read_identifiers(user: &Object, beside: &Object) -> Identifiers {
    let role = |raw: &RawValue| {
        let role = Object::parse(raw.get())?;
        role.text("name").zip(role.text("id"))
    };
    let mut identifiers = Identifiers::default();
    identifiers.tenant = beside.text("tenantUuid");
    identifiers
        .roles
        .extend(user.list("roles", role).unwrap_or_default());
    identifiers
}
