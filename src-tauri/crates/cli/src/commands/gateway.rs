//! `gateway`.

use roomkey_protocol::internal::{
    Code, Command, GatewayChange, KEY_EXPOSED, ProfileView, Reply, Request,
};
use roomkey_protocol::words::command_line;
use serde::Serialize;

use super::{key, lookup};
use crate::arguments::Gateway;
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Printout, caution, data, dim, done, plain};

#[derive(Serialize)]
struct GatewayJson<'a> {
    url: &'a str,
    key: &'a str,
}

/// While the port is still taken, the gateway's problem says as much.
pub fn warning_of_exposure(view: &ProfileView, name: Option<&str>) -> Option<String> {
    let command = command_line("gateway --new-key", name);
    (view.gateway_key_exposed && view.gateway_url.is_some())
        .then(|| format!("{KEY_EXPOSED} Run `{command}`, and replace the tools' keys too."))
}

pub fn run(link: &Link, options: &Gateway) -> Result<()> {
    let apply = |change| {
        let profile = link.profile.clone();
        link.command(
            "Setting up the gateway",
            Command::SetGateway { profile, change },
        )
    };
    if options.off {
        apply(GatewayChange::Off)?;
        done("The gateway is off. It keeps its address and keys for next time.");
        return Ok(());
    }
    // The port comes first, since a new key cannot be served from one that is taken.
    if options.new_port {
        apply(GatewayChange::NewPort)?;
    }
    apply(if options.new_key {
        GatewayChange::NewKey
    } else {
        GatewayChange::On
    })?;

    let profile = link.profile.clone();
    let Reply::Gateway { url, key } = link.ask("Asking Roomkey", &Request::Gateway { profile })?
    else {
        return Err(unexpected());
    };
    if options.new_key {
        let keys = key::names(link).map(|names| {
            format!(" The tools' keys still work ({names}); `roomkey key remove NAME` ends one.")
        });
        caution(format!(
            "The gateway's old key and all local tokens have ended.{}",
            keys.unwrap_or_default()
        ));
    }
    let (snapshot, name) = (link.snapshot()?, link.profile.as_deref());
    let view = lookup::find(&snapshot, name);
    (view
        .and_then(|view| warning_of_exposure(view, name))
        .into_iter())
    .for_each(caution);
    if snapshot.has_condition(Code::Keyring) {
        caution(
            "The keyring cannot be used, so this key may end when Roomkey stops. One from `roomkey key add` lasts.",
        );
    }
    let (url, key) = (url.as_str(), key.expose());
    if options.output.json {
        return data::print_json(&GatewayJson { url, key });
    }
    done("The gateway is on. Use the key as a client's token, password or API key.");
    let rows = [[dim("url"), plain(url)], [dim("key"), plain(key)]];
    Printout::default().table("", rows).print()
}
