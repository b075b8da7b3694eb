//! Words for a connection that could not be made. A library's own text is never passed on, as it
//! may quote a URL with a token in it.

use std::error::Error;
use std::io::{self, ErrorKind};

use roomkey_protocol::{Code, Failure};
use rustls::CertificateError as Flaw;
use url::Url;

use super::proxy::Hop;
use super::trust::RefusedCertificate;
use super::{Plan, Way};

/// None when the proxy asked for credentials.
pub(super) fn not_connected(plan: &Plan, error: &(dyn Error + 'static)) -> Option<Failure> {
    let name = plan.name();
    if let Some(tls) = causes(error).find_map(|cause| cause.downcast_ref::<rustls::Error>()) {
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

    if says("tunnel error: proxy authorization") {
        return None;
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
        return Some(proxy_failed(hop, &what));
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
    Some(Failure::new(code, cause, with_script_hint(next, &plan.way)))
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
        with_script_hint(
            "Check the spelling, and that the network or VPN is connected.",
            way,
        ),
    )
}

fn with_script_hint(next: &str, way: &Way) -> String {
    if way.script_ignored {
        format!(
            "{next} This PC uses a proxy script (PAC), which Roomkey does not run: set the profile's proxy by hand."
        )
    } else {
        next.into()
    }
}

pub(super) fn proxy_failed(hop: &Hop, what: &str) -> Failure {
    Failure::new(
        Code::Proxy,
        format!("The proxy {}, set in {}, {what}.", hop.address, hop.source),
        "Check the address and the VPN, or change this profile's proxy.",
    )
}

pub(super) fn proxy_refused(with_password: bool) -> Failure {
    let (cause, next) = if with_password {
        (
            "The proxy refused the user name and password.",
            "Enter them again",
        )
    } else {
        ("The proxy wants a user name and password.", "Enter them")
    };
    Failure::new(
        Code::Proxy,
        cause,
        format!(
            "{next} in this profile's proxy settings. A proxy that takes only NTLM or Kerberos needs a local relay such as Px."
        ),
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
    let with_fingerprint = |failure| Failure {
        fingerprint: Some(refused.fingerprint.clone()),
        ..failure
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
