//! `gateway`.

use roomkey_protocol::internal::{Command, GatewayChange, Reply, Request};
use serde::Serialize;

use super::key;
use crate::arguments::Gateway;
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Printout, caution, data, dim, done, plain};

#[derive(Serialize)]
struct GatewayJson<'a> {
    url: &'a str,
    key: &'a str,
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
    let (url, key) = (url.as_str(), key.expose());
    if options.output.json {
        return data::print_json(&GatewayJson { url, key });
    }
    done("The gateway is on. Use the key as a client's token, password or API key.");
    let rows = [[dim("url"), plain(url)], [dim("key"), plain(key)]];
    Printout::default().table("", rows).print()
}
