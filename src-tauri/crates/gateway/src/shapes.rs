//! The gateway's sign-in replies, in the two shapes that Control Room has.

use roomkey_protocol::internal::{Access, Api, Identifiers, Permission};
use serde::Serialize;

use crate::keys::LOCAL_TOKEN_SECONDS;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    SignIn,
    Refresh,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Grant<'a> {
    token: &'a str,
    user: User<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tenant_uuid: Option<&'a str>,
    #[serde(flatten)]
    rest: Rest<'a>,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Rest<'a> {
    V1 {
        mfa_auth_response: (),
    },
    V2 {
        permissions: Vec<Right<'a>>,
        ttl_seconds: i64,
        change_password_token: &'static str,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct User<'a> {
    id: Option<Id<'a>>,
    username: &'a str,
    roles: Vec<Role<'a>>,
    license_features: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    permissions: Option<Vec<Right<'a>>>,
    /// Always true: the gateway takes several sign-ins, whatever the account allows.
    multiple_login_allowed: bool,
    disabled: bool,
    deleted: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Id<'a> {
    Number(u64),
    Text(&'a str),
}

#[derive(Serialize)]
struct Role<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Id<'a>>,
    name: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Right<'a> {
    action: &'a str,
    resource_type: &'a str,
    /// v1 always has the field, and v2 never.
    #[serde(skip_serializing_if = "Option::is_none")]
    resource_id: Option<Option<&'a str>>,
}

pub(crate) fn grant<'a>(
    api: Api,
    occasion: Occasion,
    token: &'a str,
    access: &'a Access,
    ids: &'a Identifiers,
) -> Grant<'a> {
    let right = |held: &'a Permission| Right {
        action: &held.action,
        resource_type: &held.resource_type,
        resource_id: (api == Api::V1).then_some(held.resource_id.as_deref()),
    };
    let permissions = access.permissions.iter().map(right).collect();
    let (inside_user, rest) = match api {
        Api::V1 => (
            Some(permissions),
            Rest::V1 {
                mfa_auth_response: (),
            },
        ),
        Api::V2 => (
            None,
            Rest::V2 {
                permissions,
                ttl_seconds: LOCAL_TOKEN_SECONDS,
                change_password_token: "",
            },
        ),
    };
    let number = |id: &'a String| id.parse().map_or(Id::Text(id), Id::Number);
    // The vendor's v2 refresh has its ids as strings. The user's stays a number, which clients know.
    let as_text = (api, occasion) == (Api::V2, Occasion::Refresh);
    let role = |name: &'a String| Role {
        id: ids
            .roles
            .get(name)
            .map(|id| if as_text { Id::Text(id) } else { number(id) }),
        name,
    };
    Grant {
        token,
        tenant_uuid: ids.tenant.as_deref(),
        user: User {
            id: access.user_id.as_ref().map(number),
            username: &access.username,
            roles: access.roles.iter().map(role).collect(),
            license_features: &access.licenses,
            permissions: inside_user,
            multiple_login_allowed: true,
            disabled: false,
            deleted: false,
        },
        rest,
    }
}
