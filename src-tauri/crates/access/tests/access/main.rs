mod comparing;
mod describing;
mod kinds;
mod questions;
mod routes;

use roomkey_protocol::internal::{Access, Permission, Right};

/// A user who holds these permissions, each `type:action` or `type:action:id`.
fn holding(pairs: &[&str]) -> Access {
    let permission = |pair: &&str| {
        let mut parts = pair.split(':').map(String::from);
        Permission {
            resource_type: parts.next().unwrap(),
            action: parts.next().unwrap(),
            resource_id: parts.next(),
        }
    };
    let mut permissions: Vec<_> = pairs.iter().map(permission).collect();
    permissions.sort();
    Access {
        username: "developer".into(),
        permissions,
        ..Access::default()
    }
}

/// The reverse of [`holding`].
fn pairs(rights: &[Right]) -> Vec<String> {
    let pair = |Right {
                    permission: held, ..
                }: &Right| {
        let id = held
            .resource_id
            .as_ref()
            .map(|id| format!(":{id}"))
            .unwrap_or_default();
        format!("{}:{}{id}", held.resource_type, held.action)
    };
    rights.iter().map(pair).collect()
}
