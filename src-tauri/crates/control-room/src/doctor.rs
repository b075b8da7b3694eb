//! `doctor`'s findings about the network, in the order a request meets them.
//!
//! It sends no credentials and never calls a sign-in route, so it cannot count as a failed sign-in.

use std::time::Duration;

use roomkey_protocol::internal::{Code, Failure, Finding, Level, Proxy, now};
use roomkey_protocol::words::span;
use tokio::time::Instant;
use url::Url;

use crate::internal::Client;
use crate::link::{Hop, Script, Way, ignored_exceptions, named_by};
use crate::reply::ServerReply;
use crate::request::Request;

const STEP_TIMEOUT: Duration = Duration::from_secs(10);
/// Where revocation lists are blocked, Windows waits 10 seconds for each chain that it builds.
const DIAL_TIMEOUT: Duration = Duration::from_secs(30);
const SLOW_CHECK: Duration = Duration::from_secs(3);
const CLOCK_TOLERANCE_MS: i64 = 120_000;

const PROXY_LIST: &str = "Proxy list";
const PROXY: &str = "Proxy";
const DNS: &str = "DNS";
const CONNECTION: &str = "Connection";
const TLS: &str = "TLS";
const CLOCK: &str = "Clock";
const CONTROL_ROOM: &str = "Control Room";
const API_VERSION: &str = "API version";

impl Client {
    /// Stops at the first error, since all that follows would fail for the same reason.
    pub async fn diagnose(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        if let Err(failure) = self.examine(&mut findings).await {
            let failed = failed(failure);
            if let Some(at) = findings.iter().position(|f| f.check == failed.check) {
                findings.truncate(at);
            }
            findings.push(failed);
        }
        findings
    }

    async fn examine(&self, findings: &mut Vec<Finding>) -> Result<(), Failure> {
        let server = self.link.plan_without_trust()?.server;
        let mut way = self.link.way(&server).await?;
        if self.link.route().connection.proxy.follows_system() {
            findings.extend(exceptions());
        }
        findings.extend(proxy_list(&way));
        way.proxy = way.list.first().cloned().flatten();
        // A CA file that is gone must not be reported as if the steps before TLS had been tried.
        let mut plan = self
            .link
            .plan()
            .inspect_err(|_| findings.push(self.proxy(&way)))?;
        let dialled = self
            .link
            .dial_by(&mut plan, Instant::now() + DIAL_TIMEOUT)
            .await;
        // Written as if all went well; an error takes back its own step and those after it.
        findings.extend([
            self.proxy(&plan.way),
            dns(&server, &plan.way),
            Finding::new(
                CONNECTION,
                Level::Ok,
                format!("Connected to {}.", server.authority()),
            ),
            self.tls(&server),
        ]);
        drop(dialled?);

        let guarded = self
            .ask(Request::post("/v2/authentication/token", None, None))
            .await?;
        findings.extend(clock(&guarded));
        let has_v2 = guarded.status != 404 && guarded.status != 405;
        let witness = if has_v2 {
            guarded
        } else {
            self.ask(Request::post("/v1/authentication/logout", None, None))
                .await?
        };
        let is_own = witness.complaint().is_some() && matches!(witness.status, 400..=403);
        if !(is_own || (witness.is_unsigned_401() && self.is_control_room(STEP_TIMEOUT).await)) {
            return Err(witness.outage().failure);
        }
        findings.push(Finding::new(
            CONTROL_ROOM,
            Level::Ok,
            "The server answers as a Control Room does.",
        ));
        let version = if has_v2 {
            "The server appears to have v2 sign-in and refresh."
        } else {
            "The server has no v2 refresh, so Roomkey uses v1."
        };
        findings.push(Finding::new(API_VERSION, Level::Ok, version));
        Ok(())
    }

    async fn ask(&self, request: Request<'_>) -> Result<ServerReply, Failure> {
        let reply = self.exchange(request, Instant::now() + STEP_TIMEOUT).await;
        reply.map_err(|outage| outage.failure)
    }

    fn proxy(&self, way: &Way) -> Finding {
        let mut detail = match (&way.proxy, &self.link.route().connection.proxy) {
            (Some(hop), _) => format!("Through {}, {}.", name(hop), named_by(hop.origin)),
            (None, Proxy::None) => "None, as set in this profile.".into(),
            (None, _) if way.is_excepted => "None, since NO_PROXY covers this server.".into(),
            (None, _) if way.list.len() > 1 || way.script.is_some() => "None was used.".into(),
            (None, _) => "None: the system's settings name no proxy for this server.".into(),
        };
        if let Some(scheme) = way.signed_in_with {
            detail += &format!(" Signed in to it with {scheme}.");
        }
        for hop in &way.passed_over {
            detail += &format!(" {} could not be reached.", name(hop));
        }
        Finding::new(PROXY, Level::Ok, detail)
    }

    fn tls(&self, server: &Url) -> Finding {
        if server.scheme() == "http" {
            return if crate::input::is_loopback(server) {
                Finding::new(TLS, Level::Info, "Not used: plain http to this machine.")
            } else {
                warning(
                    TLS,
                    "Not used: secrets and tokens cross the network unencrypted.",
                    "Use the server's https address if it has one.",
                )
            };
        }
        let connection = &self.link.route().connection;
        let detail = match (&connection.pin, &connection.ca_file) {
            (Some(_), _) => "The certificate is the pinned one.",
            (None, Some(_)) => "The certificate is trusted, by this PC or the profile's CA file.",
            (None, None) => "The certificate is trusted by this PC.",
        };
        let took = self.link.handshakes.longest_check();
        if took > SLOW_CHECK {
            return warning(
                TLS,
                &format!("{detail} Checking it took {} seconds.", took.as_secs()),
                "The network may block revocation lists, which slows each `roomkey api`. Have them allowed, use the gateway, or pin the certificate.",
            );
        }
        Finding::new(TLS, Level::Ok, detail)
    }
}

fn exceptions() -> Option<Finding> {
    let ignored = Some(ignored_exceptions().join(", ")).filter(|it| !it.is_empty())?;
    Some(warning(
        "NO_PROXY",
        &format!("These entries match no server: {ignored}"),
        "Part entries with commas, and write them as corp.example, 10.1.2.3 or 10.0.0.0/8.",
    ))
}

/// The finding on the proxy list. None if the list has a single entry that no proxy script chose.
fn proxy_list(way: &Way) -> Option<Finding> {
    let entries = way
        .list
        .iter()
        .map(|it| it.as_ref().map_or("direct".into(), name));
    let list = entries.collect::<Vec<_>>().join(", then ");
    let detail = match way.script.as_ref().map(|script| (script, script.trouble)) {
        Some((script, None)) => format!("{script} gives {list}."),
        Some((script, Some(Script::SILENT))) => format!("{script} {}.", Script::SILENT),
        Some((script, Some(trouble))) => {
            return Some(warning(
                PROXY_LIST,
                &format!("{script} {trouble}, which leaves {list}."),
                "Away from the company's network that is usual. On it, tell your IT department.",
            ));
        }
        None if way.list.len() > 1 => format!("The system's settings give {list}."),
        None => return None,
    };
    Some(Finding::new(PROXY_LIST, Level::Info, detail))
}

fn name(hop: &Hop) -> String {
    if hop.is_socks {
        hop.url()
    } else {
        hop.address.clone()
    }
}

fn dns(server: &Url, way: &Way) -> Finding {
    match (server.domain(), &way.proxy) {
        (None, _) => Finding::new(DNS, Level::Ok, "Not needed for an IP address."),
        (Some(_), Some(_)) => Finding::new(DNS, Level::Ok, "The proxy looks the name up."),
        (Some(name), None) => Finding::new(DNS, Level::Ok, format!("{name} was found.")),
    }
}

fn clock(reply: &ServerReply) -> Option<Finding> {
    let ahead = now() - reply.server_time()?;
    if ahead.abs() <= CLOCK_TOLERANCE_MS {
        return Some(Finding::new(
            CLOCK,
            Level::Ok,
            "This PC's clock agrees with the server's.",
        ));
    }
    let minutes = (ahead.abs() + 30_000) / 60_000;
    let side = if ahead > 0 { "ahead of" } else { "behind" };
    Some(warning(
        CLOCK,
        &format!(
            "This PC's clock is {} {side} the server's.",
            span(minutes * 60_000)
        ),
        "Check the date, time and time zone. Refreshing does not depend on them, but certificate checks do.",
    ))
}

fn failed(failure: Failure) -> Finding {
    let check = match failure.code {
        Code::BadAddress | Code::InsecureAddress | Code::Policy => "Address",
        Code::Proxy | Code::BadProxy => PROXY,
        Code::Dns => DNS,
        Code::Connect | Code::Timeout => CONNECTION,
        Code::Tls
        | Code::UntrustedCertificate
        | Code::PinChanged
        | Code::BadPin
        | Code::BadCaFile => TLS,
        _ => CONTROL_ROOM,
    };
    let detail = match (failure.code, failure.fingerprint()) {
        // The failure's own cause names the file's path, which usually has the user's name in it.
        (Code::BadCaFile, _) => "The profile's CA file is missing or holds no certificate.".into(),
        (_, Some(fingerprint)) => format!("{} Its SHA-256 is {fingerprint}.", failure.cause),
        (_, None) => failure.cause.clone(),
    };
    Finding::new(check, Level::Error, detail).advising(failure.next)
}

fn warning(check: &str, detail: &str, next: &str) -> Finding {
    Finding::new(check, Level::Warning, detail).advising(next)
}
