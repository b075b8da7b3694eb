//! The common tasks, and what each needs.

use std::sync::LazyLock;

use roomkey_protocol::internal::Permission;
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Task {
    pub name: String,
    pub aliases: Vec<String>,
    pub title: String,
    pub needs: Vec<Pair>,
    pub or_roles: Vec<String>,
    pub caveats: Vec<String>,
    pub calls: Vec<String>,
}

impl Task {
    pub fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name, &self.title].into_iter().chain(&self.aliases)
    }
}

pub(crate) static TASKS: LazyLock<Vec<Task>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        task: Vec<Task>,
    }
    toml_edit::de::from_str::<File>(include_str!("../data/tasks.toml"))
        .expect("the built-in tasks are well formed")
        .task
});

/// A permission written as `type:action` or `type/action`.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Pair(pub Permission);

impl TryFrom<String> for Pair {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match *text.split([':', '/']).map(str::trim).collect::<Vec<_>>() {
            [resource_type, action] if !resource_type.is_empty() && !action.is_empty() => {
                Ok(Self(Permission {
                    resource_type: resource_type.into(),
                    action: action.into(),
                    resource_id: None,
                }))
            }
            _ => Err("a permission is written as type:action"),
        }
    }
}
