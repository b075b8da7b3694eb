//! What an administrator has decided for every user of this computer.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::internal::{Code, Failure, Method, Profile, Remedy};

/// The default is that of a computer with no policy. Addresses are origins, as a profile's is.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct CompanyPolicy {
    /// The addresses that the sign-in form offers.
    pub servers: Vec<String>,
    pub allowed_servers: Servers,
    pub guarded_servers: Servers,
    pub gateway: bool,
    pub sharing: bool,
    pub saved_passwords: bool,
    pub extension_ids: Vec<String>,
    /// What could not be read. Each key that it affects has its strictest value.
    pub problem: Option<Failure>,
    /// What is bound for that reason, and not by the administrator's choice.
    pub bound_by_problem: Vec<Managed>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Servers {
    All,
    Only(Vec<String>),
}

/// One way in which policy binds a profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Managed {
    /// Nothing is sent to it.
    Server,
    /// It stays on.
    Guard,
    Gateway,
    Sharing,
    SavedPasswords,
}

impl Default for CompanyPolicy {
    fn default() -> Self {
        Self {
            servers: Vec::new(),
            allowed_servers: Servers::All,
            guarded_servers: Servers::Only(Vec::new()),
            gateway: true,
            sharing: true,
            saved_passwords: true,
            extension_ids: Vec::new(),
            problem: None,
            bound_by_problem: Vec::new(),
        }
    }
}

impl CompanyPolicy {
    pub fn binds(&self, what: Managed, url: &str) -> bool {
        match what {
            Managed::Server => match &self.allowed_servers {
                Servers::All => false,
                Servers::Only(allowed) => !allowed.iter().any(|it| it == url),
            },
            Managed::Guard => match &self.guarded_servers {
                Servers::All => true,
                Servers::Only(guarded) => guarded.iter().any(|it| place(it) == place(url)),
            },
            Managed::Gateway => !self.gateway,
            Managed::Sharing => !self.sharing,
            Managed::SavedPasswords => !self.saved_passwords,
        }
    }

    pub fn managed(&self, url: &str) -> Vec<Managed> {
        use Managed::*;
        let all = [Server, Guard, Gateway, Sharing, SavedPasswords];
        all.into_iter().filter(|it| self.binds(*it, url)).collect()
    }

    /// Fails if the user may not decide this for the server at `url`.
    pub fn leaves_free(&self, what: Managed, url: &str) -> Result<(), Failure> {
        if !self.binds(what, url) {
            return Ok(());
        }
        if let Some(problem) = self
            .unread()
            .filter(|_| self.bound_by_problem.contains(&what))
        {
            return Err(problem.clone());
        }
        let (rule, next) = match what {
            Managed::Server => (
                format!("does not allow Roomkey to reach {url}"),
                "Use one of your company's addresses, or ask your administrator to allow this one.",
            ),
            Managed::Guard => (
                format!("keeps the guard on for {url}"),
                "A person can still allow changes for a time.",
            ),
            Managed::Gateway => (
                "turns the gateway off".into(),
                "Use `roomkey api`, or ask your administrator.",
            ),
            Managed::Sharing => (
                "turns off sharing the browser's session".into(),
                "Sign in on the sign-in page or with an API key.",
            ),
            Managed::SavedPasswords => (
                "does not allow saved passwords".into(),
                "Give the password without saving it, or sign in with an API key.",
            ),
        };
        let cause = format!("Your company's policy {rule}.");
        Err(Failure::new(Code::Policy, cause, next))
    }

    pub fn allows_gateway(&self, url: &str) -> bool {
        self.gateway && !self.binds(Managed::Server, url)
    }

    /// The problem, unless it is only a key that this release does not know.
    pub fn unread(&self) -> Option<&Failure> {
        (self.problem.as_ref()).filter(|it| it.remedy != Some(Remedy::CorrectIgnoredSetting))
    }

    /// The profile as it is in force. It is never saved, so that the user's own choices come back
    /// when the policy goes.
    pub fn bind(&self, mut profile: Profile) -> Profile {
        let binds = |what| self.binds(what, &profile.url);
        profile.guard |= binds(Managed::Guard);
        profile.gateway &= self.allows_gateway(&profile.url);
        // A session that Roomkey may not follow or refresh is left to the browser.
        if profile.method == Method::Browser && (binds(Managed::Sharing) || binds(Managed::Server))
        {
            profile.method = Method::Web;
        }
        profile
    }
}

/// The host and port. Neither the other scheme nor a dot after the name leads to another server.
fn place(origin: &str) -> (&str, &str) {
    let address = origin.split_once("://").map_or(origin, |(_, rest)| rest);
    let with_port = address.rsplit_once(':').filter(|_| !address.ends_with(']'));
    let (host, port) = with_port.unwrap_or((address, ""));
    (host.trim_end_matches('.'), port)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guarded_server_is_guarded_in_each_spelling_and_an_allowed_one_is_allowed_in_one() {
        let listed = Servers::Only(vec!["https://cr.test".into(), "https://[::2]:8443".into()]);
        let policy = CompanyPolicy {
            allowed_servers: listed.clone(),
            guarded_servers: listed,
            ..CompanyPolicy::default()
        };
        use Managed::{Guard, Server};
        for (url, managed) in [
            ("https://cr.test", &[Guard][..]),
            ("https://[::2]:8443", &[Guard]),
            ("http://cr.test", &[Server, Guard]),
            ("https://cr.test.", &[Server, Guard]),
            ("https://cr.test:8443", &[Server]),
            ("https://[::2]", &[Server]),
            ("https://cr.test.example", &[Server]),
        ] {
            assert_eq!(policy.managed(url), managed, "{url}");
        }
    }
}
