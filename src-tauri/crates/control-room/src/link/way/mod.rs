//! Finds the proxies for a server. It is done here, once, so that the client, the gateway and
//! `doctor` cannot disagree.

mod environment;
mod exceptions;
mod found;
#[cfg(any(windows, test))]
mod internet_settings;
mod look_up;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

use roomkey_protocol::internal::{Code, Failure, Proxy, ProxyOrigin as Origin, Route, Secret};
use url::Url;

pub(crate) use exceptions::ignored_exceptions;
pub(crate) use found::Script;
pub(super) use look_up::forget;

use super::proxy::{Hop, Login, Scheme, named_by};
use crate::input::is_loopback;
use found::Found;

/// The ways to the server, and what became of them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Way {
    /// In the order given. None is a direct connection.
    pub list: Vec<Option<Hop>>,
    pub script: Option<Script>,
    /// `no_proxy` covers the server.
    pub is_excepted: bool,
    /// The entry that was taken, or is being tried.
    pub proxy: Option<Hop>,
    /// Proxies before it that could not be reached.
    pub passed_over: Vec<Hop>,
    pub signed_in_with: Option<Scheme>,
}

impl Way {
    fn only(entry: Option<Hop>) -> Self {
        Self {
            list: vec![entry],
            ..Self::default()
        }
    }

    /// `route`, with the entry that was taken in place of the system's settings.
    pub fn settle(&self, route: &Route) -> Route {
        let mut route = route.clone();
        let Some(hop) = &self.proxy else {
            (route.connection.proxy, route.proxy_password) = (Proxy::None, None);
            return route;
        };
        route.proxy_origin = hop.origin;
        route.connection.proxy = Proxy::Manual {
            url: hop.url(),
            user: hop.login.as_ref().map(|login| login.user.clone()),
        };
        route.proxy_password = hop.login.as_ref().map(|login| login.password.clone());
        route
    }
}

pub(super) async fn find(route: &Route, server: &Url) -> Result<Way, Failure> {
    let proxy = &route.connection.proxy;
    let login = login(proxy.user(), route.proxy_password.as_ref());
    match proxy {
        Proxy::None => Ok(Way::only(None)),
        Proxy::System => from_system(server).await,
        Proxy::Manual { url, .. } => {
            Ok(Way::only(Some(Hop::parse(url, login, route.proxy_origin)?)))
        }
        Proxy::Approved { url, .. } => {
            let approved = Hop::parse(url, login, Origin::Settings)?;
            let mut way = from_system(server).await?;
            for hop in way.list.iter_mut().flatten() {
                if hop.url() == approved.url() {
                    *hop = approved.clone();
                }
            }
            Ok(way)
        }
    }
}

/// A name with no password (the keyring is locked) could only count against the account.
fn login(user: Option<&str>, password: Option<&Secret>) -> Option<Login> {
    Some(Login {
        user: user?.to_owned(),
        password: password?.clone(),
    })
}

async fn from_system(server: &Url) -> Result<Way, Failure> {
    let is_excepted = !is_loopback(server) && exceptions::excludes(server)?;
    if is_loopback(server) || is_excepted {
        return Ok(Way {
            is_excepted,
            ..Way::only(None)
        });
    }
    if let Some(hop) = environment::proxy_for(server)? {
        return Ok(Way::only(Some(hop)));
    }
    way_of(look_up::ask(server, os::stamp(), os::look_up).await)
}

/// An entry of a kind that Roomkey cannot use is skipped, as long as another is left.
fn way_of(found: Found) -> Result<Way, Failure> {
    let origin = match found.detected {
        true => Origin::Detected,
        false => Origin::Settings,
    };
    let (mut list, mut flaw) = (Vec::new(), None);
    for entry in &found.entries {
        let hop = entry.as_ref().map(|url| Hop::parse(url, None, origin));
        match hop.transpose() {
            Ok(entry) if list.contains(&entry) => {}
            Ok(entry) => list.push(entry),
            Err(failure) => flaw = flaw.or(Some(failure)),
        }
    }
    match flaw {
        Some(failure) if list.is_empty() => return Err(unusable(origin, &failure)),
        None if list.is_empty() => list.push(None),
        _ => {}
    }
    Ok(Way {
        list,
        script: found.script,
        ..Way::default()
    })
}

fn unusable(origin: Origin, flaw: &Failure) -> Failure {
    Failure::new(
        Code::Proxy,
        format!(
            "The proxy {} cannot be used. {}",
            named_by(origin),
            flaw.cause
        ),
        "Set this profile's proxy to http://host:port, or to none.",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(entries: &[Option<&str>]) -> Result<Vec<Option<String>>, Failure> {
        let way = way_of(Found {
            entries: entries.iter().map(|it| it.map(String::from)).collect(),
            ..Found::default()
        })?;
        Ok(way
            .list
            .iter()
            .map(|it| it.as_ref().map(Hop::url))
            .collect())
    }

    #[test]
    fn entries_that_cannot_be_used_are_skipped_unless_no_other_is_left() {
        let given = [Some("socks4://a:1"), Some("b:2"), Some("b:2"), None];
        assert_eq!(listed(&given), Ok(vec![Some("http://b:2".into()), None]));
        assert_eq!(listed(&[]), Ok(vec![None]));
        let failure = listed(&[Some("https://a:1")]).unwrap_err();
        assert_eq!(failure.code, Code::Proxy);
    }

    #[tokio::test]
    async fn a_detected_proxy_is_still_one_when_the_keeper_hands_it_to_a_command() {
        let hop = Hop::parse("a:1", None, Origin::Detected).unwrap();
        let way = Way {
            proxy: Some(hop.clone()),
            ..Way::default()
        };
        let server = "https://cr.test".parse().unwrap();
        let found = find(&way.settle(&Route::default()), &server).await;
        assert_eq!(found.unwrap().list, [Some(hop)]);
    }
}
