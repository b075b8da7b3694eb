//! The two recorded shapes of a user, quirks included.

use serde_json::{Value, json};

use crate::User;

pub(crate) const TENANT: &str = "00000000-0000-4000-8000-000000000001";

pub(crate) fn v1_grant(token: &str, (id, user): (usize, &User)) -> Value {
    json!({"token": token, "user": v1_user(id, user), "tenantUuid": TENANT, "mfaAuthResponse": null})
}

pub(crate) fn v2_grant(token: &str, (id, user): (usize, &User), ttl: Value) -> Value {
    json!({
        "token": token,
        "user": v2_user(id, user),
        "permissions": v2_permissions(user),
        "tenantUuid": TENANT,
        "ttlSeconds": ttl,
        "changePasswordToken": "",
    })
}

/// A refresh gives its ids as strings.
pub(crate) fn v2_renewal(token: &str, account: (usize, &User), ttl: Value) -> Value {
    let mut grant = v2_grant(token, account, ttl);
    let as_text = |id: &mut Value| *id = id.to_string().into();
    for field in ["id", "principalId", "createdBy", "updatedBy"] {
        as_text(&mut grant["user"][field]);
    }
    let roles = grant["user"]["roles"].as_array_mut().into_iter().flatten();
    roles.for_each(|role| as_text(&mut role["id"]));
    grant
}

pub(crate) fn v1_user(id: usize, user: &User) -> Value {
    let roles = (1..).zip(&user.roles);
    let permissions = (1..).zip(&user.permissions).map(|(id, held)| {
        json!({
            "id": id,
            "action": held.action,
            "resourceId": held.resource_id,
            "resourceType": held.resource_type,
        })
    });
    let mut fields = either_version(id, user, Value::Null, "2026-01-01T00:00:00Z");
    fields["roles"] = roles
        .map(|(id, name)| json!({"name": name, "id": id, "version": 0}))
        .collect();
    fields["permissions"] = permissions.collect();
    fields["licenseFeatures"] = json!(user.licenses);
    fields["deviceCredentialAttested"] = false.into();
    for list in ["sysAssignedRoles", "groupNames"] {
        fields[list] = json!([]);
    }
    for unset in ["publicKey", "appType", "routingName", "appUrl"] {
        fields[unset] = Value::Null;
    }
    fields
}

pub(crate) fn v2_user(id: usize, user: &User) -> Value {
    // The recorded server repeats each licence, in an order that changes between replies.
    let mut licenses = [&user.licenses[..], &user.licenses[..]].concat();
    fastrand::shuffle(&mut licenses);
    let roles = (1..).zip(&user.roles);
    let mut fields = either_version(id, user, "".into(), "2026-01-01T00:00:00.123456Z");
    fields["roles"] = roles
        .map(|(id, name)| json!({"id": id, "name": name}))
        .collect();
    fields["licenseFeatures"] = licenses.into();
    fields
}

pub(crate) fn v2_permissions(user: &User) -> Value {
    let pairs = user.permissions.iter();
    pairs
        .map(|held| json!({"action": held.action, "resourceType": held.resource_type}))
        .collect()
}

fn either_version(id: usize, user: &User, empty: Value, time: &str) -> Value {
    json!({
        "id": id,
        "principalId": id,
        "username": user.name,
        "domain": empty,
        "firstName": empty,
        "lastName": empty,
        "description": empty,
        "email": "user@example.test",
        "version": 1,
        "deleted": false,
        "disabled": user.disabled,
        "emailVerified": true,
        "passwordSet": true,
        "questionsSet": true,
        "enableAutoLogin": false,
        "clientRegistered": false,
        "createdBy": 1,
        "createdOn": time,
        "updatedBy": 1,
        "updatedOn": time,
        "lastLoginTime": time,
        "multipleLoginAllowed": user.multi_session,
    })
}
