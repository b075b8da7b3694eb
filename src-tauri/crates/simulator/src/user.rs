//! Accounts. Every value here is made up.

/// The user every simulator starts with. It may hold one session.
pub const USER: &str = "developer";
/// The first API key of every user.
pub const API_KEY: &str = "SimulatedApiKey0123456789abcdefghijklmno";
/// The first password of every user.
pub const PASSWORD: &str = "simulated-password-1";

/// A developer who can run and import bots, but not export them or read the audit log.
const DEVELOPER_PERMISSIONS: &[(&str, &[&str])] = &[
    ("api", &["generateapikey"]),
    ("credentialattribute", &["createstandard"]),
    ("credentials", &["managecredentials"]),
    ("dashboard", &["view"]),
    ("devices", &["view", "register", "delete"]),
    ("locker", &["create", "consume"]),
    ("packagemanager", &["view"]),
    ("queue", &["create"]),
    (
        "repositorymanager",
        &["view", "run", "import", "createfolders"],
    ),
    (
        "taskscheduling",
        &["myschedule", "managemyschedule", "view"],
    ),
    (
        "usermanagement",
        &["usermanagement", "viewuserrolebasicinfo"],
    ),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct User {
    /// Matched without regard to case.
    pub name: String,
    pub password: String,
    pub api_key: String,
    /// The key is refused from now on. Tokens it already gave stay live.
    pub api_key_expired: bool,
    /// A v1 sign-in must send this as `mfaCode`. v2 never asks for it.
    pub one_time_code: Option<u32>,
    /// `multipleLoginAllowed`.
    pub multi_session: bool,
    /// Sign-ins and tokens are refused. Lock-out sets it.
    pub disabled: bool,
    /// Failed sign-ins since the last good one.
    pub failures: u32,
    pub roles: Vec<String>,
    pub licenses: Vec<String>,
    pub permissions: Vec<Permission>,
}

impl User {
    /// A single-session bot developer with [`API_KEY`] and [`PASSWORD`].
    pub fn new(name: &str) -> Self {
        let mut permissions: Vec<Permission> = DEVELOPER_PERMISSIONS
            .iter()
            .flat_map(|(kind, actions)| actions.iter().map(|action| Permission::new(kind, action)))
            .collect();
        permissions.push(Permission::new("queue", "participate").on("12"));
        Self {
            name: name.into(),
            password: PASSWORD.into(),
            api_key: API_KEY.into(),
            api_key_expired: false,
            one_time_code: None,
            multi_session: false,
            disabled: false,
            failures: 0,
            roles: vec!["AAE_Basic".into(), "Automation Developers".into()],
            licenses: vec!["DEVELOPMENT".into(), "ANALYTICSCLIENT".into()],
            permissions,
        }
    }

    pub fn grant(&mut self, resource_type: &str, action: &str) {
        self.permissions
            .push(Permission::new(resource_type, action));
    }

    pub fn revoke(&mut self, resource_type: &str, action: &str) {
        self.permissions
            .retain(|held| !held.is(resource_type, action));
    }

    pub(crate) fn holds(&self, resource_type: &str, action: &str) -> bool {
        self.permissions
            .iter()
            .any(|held| held.is(resource_type, action))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Permission {
    pub resource_type: String,
    pub action: String,
    /// Only v1 replies carry it.
    pub resource_id: Option<String>,
}

impl Permission {
    pub fn new(resource_type: &str, action: &str) -> Self {
        Self {
            resource_type: resource_type.into(),
            action: action.into(),
            resource_id: None,
        }
    }

    /// The same right, on one resource.
    pub fn on(self, resource_id: &str) -> Self {
        Self {
            resource_id: Some(resource_id.into()),
            ..self
        }
    }

    fn is(&self, resource_type: &str, action: &str) -> bool {
        self.resource_type == resource_type && self.action == action
    }
}
