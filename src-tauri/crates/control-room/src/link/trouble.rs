//! Words for a connection that could not be made. A library's own text is never passed on, as it
//! may quote a URL with a token in it.

use std::error::Error;
use std::io::{self, ErrorKind};

use roomkey_protocol::internal::{Code, Failure, Proxy, ProxyOrigin as Origin, Remedy};
use rustls::CertificateError as Flaw;
use url::Url;

use super::proxy::{Hop, Scheme, Wanted, named_by};
use super::trust::RefusedCertificate;
use super::{Handshakes, Plan, Way};

/// None when the proxy asked for credentials.
pub(super) fn not_connected(
    plan: &Plan,
    handshakes: &Handshakes,
    error: &(dyn Error + 'static),
) -> Option<Failure> {
    let name = plan.name();
    if handshakes.asked_for_certificate() && is_alert(error) {
        return Some(client_certificate(name));
    }
    if let Some(tls) = tls_error(error) {
        return Some(handshake(name, tls));
    }
    // hyper keeps the types of these errors private.
    let says = |text: &str| causes(error).any(|cause| cause.to_string().starts_with(text));
    let is = |kind: ErrorKind| {
        causes(error)
            .any(|cause| cause.downcast_ref::<io::Error>().map(io::Error::kind) == Some(kind))
    };
    let timed_out = is(ErrorKind::TimedOut) || says("operation timed out") || says("deadline");
    let (no_name, no_socket) = (says("dns error"), says("tcp "));

    if is_proxy_demand(error) {
        return None;
    }
    if timed_out && handshakes.is_checking() {
        return Some(Failure::new(
            Code::Timeout,
            format!("This PC took too long to check the certificate of {name}."),
            "The network may block revocation lists. Try again, or pin the certificate.",
        ));
    }
    if let Some(hop) = &plan.way.proxy {
        let what = if no_name {
            "is not a name that DNS knows".to_owned()
        } else if no_socket {
            "cannot be reached".to_owned()
        } else if timed_out {
            format!("did not connect to {name} in time")
        } else {
            format!("could not or would not connect to {name}")
        };
        return Some(proxy_failed(&plan.way, hop, &what));
    }
    let (code, cause) = if no_name {
        return Some(unknown_name(&plan.server, &plan.way));
    } else if timed_out {
        (Code::Timeout, format!("{name} did not answer in time."))
    } else if is(ErrorKind::ConnectionRefused) {
        (Code::Connect, format!("{name} refused the connection."))
    } else if no_socket || plan.tls.is_none() {
        (
            Code::Connect,
            format!("{name} cannot be reached from this network."),
        )
    } else {
        return Some(Failure::new(
            Code::Tls,
            format!("{name} closed the connection during the TLS handshake."),
            "Check the port, and whether a firewall or the VPN is in the way.",
        ));
    };
    let next = "Check the address and the VPN, and that the server is running.";
    Some(Failure::new(code, cause, with_history(next, &plan.way)))
}

/// Whether a proxy asked the HTTP library for credentials.
pub(crate) fn is_proxy_demand(error: &(dyn Error + 'static)) -> bool {
    let mut texts = causes(error).map(ToString::to_string);
    texts.any(|it| it.starts_with("tunnel error: proxy authorization"))
}

fn tls_error<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a rustls::Error> {
    causes(error).find_map(|cause| cause.downcast_ref())
}

/// Whether the server ended the TLS session with a complaint.
pub(super) fn is_alert(error: &(dyn Error + 'static)) -> bool {
    matches!(tls_error(error), Some(rustls::Error::AlertReceived(_)))
}

/// An alert that comes before hyper has the request is lost, and only this shows.
pub(super) fn ended_before_the_request(error: &(dyn Error + 'static)) -> bool {
    let mut from_hyper = causes(error).filter_map(|it| it.downcast_ref::<hyper::Error>());
    from_hyper.any(|it| it.is_canceled() || it.is_closed())
}

pub(crate) fn client_certificate(name: &str) -> Failure {
    Failure::new(
        Code::Tls,
        format!("{name} demands a client certificate, which Roomkey cannot present."),
        "Ask the administrator for an address of the API that needs none.",
    )
}

/// An `io::Error` leaves the error it wraps out of its chain of sources.
fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| {
        match error
            .downcast_ref::<io::Error>()
            .and_then(io::Error::get_ref)
        {
            Some(wrapped) => Some(wrapped as &(dyn Error + 'static)),
            None => error.source(),
        }
    })
}

pub(super) fn unknown_name(server: &Url, way: &Way) -> Failure {
    let host = server.host_str().unwrap_or_default();
    Failure::new(
        Code::Dns,
        format!("No server called {host} was found (DNS)."),
        with_history(
            "Check the spelling, and that the network or VPN is connected.",
            way,
        ),
    )
}

/// Adds what happened before the entry that failed was tried.
fn with_history(next: &str, way: &Way) -> String {
    let mut next = next.to_owned();
    if let Some(script) = &way.script {
        next += &match (script.trouble, &way.proxy) {
            (Some(trouble), _) => format!(" {script} {trouble}."),
            (None, Some(_)) => format!(" {script} chose it."),
            (None, None) if way.passed_over.is_empty() => format!(" {script} chose no proxy."),
            (None, None) => format!(" {script} was followed."),
        };
    }
    for hop in &way.passed_over {
        next += &format!(" The proxy {} could not be reached.", hop.address);
    }
    next
}

pub(super) fn proxy_failed(way: &Way, hop: &Hop, what: &str) -> Failure {
    let next = "Check the address and the VPN, or change this profile's proxy.";
    about(hop, what, with_history(next, way))
}

fn about(hop: &Hop, what: &str, next: impl Into<String>) -> Failure {
    let cause = format!(
        "The proxy {}, {}, {what}.",
        hop.address,
        named_by(hop.origin)
    );
    Failure::new(Code::Proxy, cause, next)
}

pub(super) fn proxy_refused(hop: &Hop, scheme: Scheme) -> Failure {
    if hop.login.is_some() && (scheme == Scheme::Password || cfg!(windows)) {
        let next = match hop.origin {
            Origin::Environment => "Correct them there, and start Roomkey again.",
            _ => "Enter them again in this profile's proxy settings.",
        };
        return about(hop, "refused the user name and password", next)
            .with(Remedy::CorrectProxySignIn);
    }
    let cure = match cfg!(windows) {
        true => "If your password has changed, lock this PC and unlock it with the new one.",
        false => "Get a new ticket with kinit.",
    };
    about(
        hop,
        &format!("refused your sign-in ({scheme})"),
        format!("{cure} Then sign in again: after two refusals Roomkey waits 30 minutes."),
    )
    .with(Remedy::CorrectProxySignIn)
}

pub(super) fn proxy_wants(hop: &Hop, wanted: &Wanted) -> Failure {
    let approved = Proxy::Approved {
        url: hop.url(),
        user: None,
    };
    let approve = format!("set this profile's proxy to {}", approved.setting());
    let approval = |needs_password| Remedy::ApproveProxy {
        url: hop.url(),
        needs_password,
    };
    let wants_password = "wants a user name and password";
    let no_os = "It takes no Kerberos or NTLM sign-in that this PC can give.";
    match (wanted, hop.origin) {
        (Wanted::Password, Origin::Profile) => about(
            hop,
            wants_password,
            format!("Enter them in this profile's proxy settings. {no_os}"),
        ),
        (Wanted::Password, Origin::Environment) => about(
            hop,
            wants_password,
            format!("Make it this profile's proxy, and enter them there. {no_os}"),
        ),
        (Wanted::Password, _) => about(
            hop,
            wants_password,
            format!("If it is your company's, {approve} and enter them in its proxy settings."),
        )
        .with(approval(true)),
        (Wanted::Approval, _) => about(
            hop,
            "wants your Windows sign-in, and Kerberos did not work",
            format!(
                "Any network can name a proxy. If it is your company's, {approve} to allow NTLM."
            ),
        )
        .with(approval(false)),
        (Wanted::OsSignIn(why), _) => about(
            hop,
            &format!("takes only Windows sign-in (Kerberos or NTLM), and {why}"),
            match cfg!(windows) {
                true => {
                    "Check the VPN, or give the proxy a user name and password in this profile."
                }
                false => {
                    "Get a ticket with kinit, and name the proxy in full. For NTLM, run a local relay such as Px."
                }
            },
        ),
    }
}

pub(super) fn unknown_proxy() -> Failure {
    Failure::new(
        Code::Proxy,
        "A proxy on the way wants a sign-in, and Roomkey was not told to use one.",
        "Set this profile's proxy.",
    )
}

fn handshake(name: &str, error: &rustls::Error) -> Failure {
    if let rustls::Error::InvalidCertificate(Flaw::Other(other)) = error
        && let Some(refused) = other.0.downcast_ref::<RefusedCertificate>()
    {
        return certificate(name, refused);
    }
    let (cause, next) = match error {
        rustls::Error::InvalidMessage(_) => (
            format!("{name} does not speak TLS on this port."),
            "Check the port. If the server uses plain http, start the address with http://.",
        ),
        rustls::Error::InvalidCertificate(_) => (
            format!(
                "The certificate of {name} is malformed, or its key is weak or not the server's."
            ),
            "Ask the administrator for a new certificate.",
        ),
        _ => (
            format!("The TLS handshake with {name} failed."),
            "Roomkey needs TLS 1.2 or 1.3 with a modern cipher, and has no client certificate. Ask the administrator what the server needs.",
        ),
    };
    Failure::new(Code::Tls, cause, next)
}

fn certificate(name: &str, refused: &RefusedCertificate) -> Failure {
    let with_fingerprint = |failure: Failure| {
        failure.with(Remedy::Pin {
            fingerprint: refused.fingerprint.clone(),
        })
    };
    let flaw = match &refused.why {
        None => {
            return with_fingerprint(Failure::new(
                Code::PinChanged,
                format!(
                    "The certificate of {name} is not the one you pinned, so nothing was sent."
                ),
                "Someone may be listening in. Pin the new fingerprint only if the administrator confirms it.",
            ));
        }
        Some(rustls::Error::InvalidCertificate(flaw)) => flaw,
        Some(_) => &Flaw::UnknownIssuer,
    };
    let (problem, cure) = match flaw {
        Flaw::Revoked => {
            let cause = format!("The certificate of {name} has been revoked.");
            return Failure::new(Code::Tls, cause, "Tell the administrator.");
        }
        Flaw::Expired | Flaw::ExpiredContext { .. } => ("has expired", "Check this PC's date"),
        Flaw::NotValidYet | Flaw::NotValidYetContext { .. } => {
            ("is not valid yet", "Check this PC's date")
        }
        Flaw::NotValidForName | Flaw::NotValidForNameContext { .. } => (
            "was issued for another name",
            "Use the server's full name in the address",
        ),
        _ => (
            "is self-signed or comes from a CA that this PC does not trust",
            "Add your company's CA file to this profile",
        ),
    };
    with_fingerprint(Failure::new(
        Code::UntrustedCertificate,
        format!("The certificate of {name} {problem}."),
        format!("{cure}, or pin the fingerprint once the administrator has confirmed it."),
    ))
}
