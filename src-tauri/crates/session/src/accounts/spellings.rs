//! Which spellings of a user name, such as `CORP\dev` and `dev`, stand for one account.
//!
//! A spelling is named by [`super::identity::account_of`].

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// What is known of the user behind one spelling. This is a stored format.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Spelling {
    /// The spelling without its domain, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_domain: Option<String>,
    /// A hash of the server and of the `sub` of a token that was held under this spelling.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_id: Option<String>,
    /// A key or password has worked with it. Until then the server may not know the name, and
    /// `user_id` may come from somebody else's pasted token.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_signed_in: bool,
}

impl Spelling {
    fn proven_id(&self) -> Option<&str> {
        self.user_id.as_deref().filter(|_| self.has_signed_in)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    SameAccount,
    PerhapsSame,
}

/// For each spelling, the others that are its account or may be.
#[derive(Clone, Default)]
pub(super) struct Aliases(BTreeMap<String, Vec<(String, Likeness)>>);

impl Aliases {
    pub fn among(all: &BTreeMap<&str, &Spelling>) -> Self {
        let bare = |name| all[name].without_domain.as_deref().unwrap_or(name);
        let mut ids_by_bare_name = BTreeMap::<_, Vec<_>>::new();
        for (&name, spelling) in all {
            let ids = ids_by_bare_name.entry(bare(name)).or_default();
            ids.extend(spelling.user_id.as_deref());
        }

        // A spelling whose user is not proven may be any user whose name looks like it.
        let mut groups = BTreeMap::<_, BTreeSet<_>>::new();
        for (&name, spelling) in all {
            let users = match spelling.proven_id() {
                Some(id) => vec![id],
                None => [&[bare(name)], &ids_by_bare_name[bare(name)][..]].concat(),
            };
            for user in users {
                groups.entry(user).or_default().insert(name);
            }
        }

        let mut pairs = BTreeSet::new();
        for group in groups.values() {
            for &name in group {
                let others = group.iter().filter(|other| **other != name);
                pairs.extend(others.map(|other| (name, *other)));
            }
        }
        let mut aliases = BTreeMap::<_, Vec<_>>::new();
        for (name, other) in pairs {
            let likeness = match all[name].proven_id().and(all[other].proven_id()) {
                Some(_) => Likeness::SameAccount,
                None => Likeness::PerhapsSame,
            };
            let of_name = aliases.entry(name.to_owned()).or_default();
            of_name.push((other.to_owned(), likeness));
        }
        Self(aliases)
    }

    /// The spelling itself comes first.
    pub fn of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (&'a str, Likeness)> {
        let others = self.0.get(name).into_iter().flatten();
        let others = others.map(|(other, likeness)| (other.as_str(), *likeness));
        std::iter::once((name, Likeness::SameAccount)).chain(others)
    }

    pub fn may_be_same(&self, one: &str, other: &str) -> bool {
        self.of(one).any(|(alias, _)| alias == other)
    }
}
