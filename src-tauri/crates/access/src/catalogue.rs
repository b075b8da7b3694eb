//! The meaning of each permission and licence.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use roomkey_protocol::internal::{Access, Holdings, License, Permission, Right};
use serde::Deserialize;

const OTHER_AREA: &str = "Other";

/// Descriptions by resource type, then by action.
type Meanings = BTreeMap<String, BTreeMap<String, String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    licenses: HashMap<String, String>,
    area: Vec<Area>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Area {
    name: String,
    #[serde(default)]
    documented: Meanings,
    #[serde(default)]
    inferred: Meanings,
}

/// Names are looked up in lower case, since the server mixes cases and people type either.
struct Catalogue {
    areas: Vec<String>,
    licenses: HashMap<String, String>,
    resource_types: HashMap<String, ResourceType>,
}

struct ResourceType {
    area: usize,
    actions: HashMap<String, Meaning>,
}

struct Meaning {
    description: String,
    inferred: bool,
}

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
    let file: File = toml_edit::de::from_str(include_str!("../data/catalogue.toml"))
        .expect("the built-in catalogue is well formed");
    let mut areas = Vec::new();
    let mut resource_types = HashMap::new();
    for (index, area) in file.area.into_iter().enumerate() {
        areas.push(area.name);
        for (meanings, inferred) in [(area.documented, false), (area.inferred, true)] {
            for (name, actions) in meanings {
                let known = resource_types
                    .entry(name.to_ascii_lowercase())
                    .or_insert_with(|| ResourceType {
                        area: index,
                        actions: HashMap::new(),
                    });
                known
                    .actions
                    .extend(actions.into_iter().map(|(action, description)| {
                        (
                            action.to_ascii_lowercase(),
                            Meaning {
                                description,
                                inferred,
                            },
                        )
                    }));
            }
        }
    }
    areas.push(OTHER_AREA.into());
    Catalogue {
        areas,
        licenses: file.licenses,
        resource_types,
    }
});

/// All that a user holds, with meanings, grouped by area. Permissions that the catalogue does not
/// know come last in their area.
pub fn holdings(access: &Access) -> Holdings {
    described(&access.roles, &access.licenses, &access.permissions)
}

pub(crate) fn described<'a>(
    roles: impl IntoIterator<Item = &'a String>,
    licenses: impl IntoIterator<Item = &'a String>,
    permissions: impl IntoIterator<Item = &'a Permission>,
) -> Holdings {
    let mut rights: Vec<_> = permissions
        .into_iter()
        .map(|held| placed(held.clone()))
        .collect();
    rights.sort_by_key(|(area, right)| (*area, right.description.is_none()));
    let license = |name: &String| License {
        name: name.clone(),
        description: CATALOGUE.licenses.get(&name.to_ascii_uppercase()).cloned(),
    };
    Holdings {
        roles: roles.into_iter().cloned().collect(),
        licenses: licenses.into_iter().map(license).collect(),
        permissions: rights.into_iter().map(|(_, right)| right).collect(),
    }
}

pub(crate) fn right(permission: Permission) -> Right {
    placed(permission).1
}

/// A right, and the position of its area.
fn placed(permission: Permission) -> (usize, Right) {
    let known = CATALOGUE
        .resource_types
        .get(&permission.resource_type.to_ascii_lowercase());
    let meaning =
        known.and_then(|known| known.actions.get(&permission.action.to_ascii_lowercase()));
    let area = known.map_or(CATALOGUE.areas.len() - 1, |known| known.area);
    let right = Right {
        permission,
        area: CATALOGUE.areas[area].clone(),
        description: meaning.map(|meaning| meaning.description.clone()),
        inferred: meaning.is_some_and(|meaning| meaning.inferred),
    };
    (area, right)
}

/// Every known pair, as `type:action`.
pub(crate) fn pairs() -> impl Iterator<Item = String> {
    CATALOGUE.resource_types.iter().flat_map(|(name, known)| {
        known
            .actions
            .keys()
            .map(move |action| format!("{name}:{action}"))
    })
}
