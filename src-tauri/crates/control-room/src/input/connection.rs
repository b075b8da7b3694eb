//! A profile's CA file, pin and proxy.

use std::path::Path;

use roomkey_protocol::internal::{Code, Connection, Failure, Proxy};
use url::Url;

use super::{strip_prefix_any_case, unwrap};
use crate::link::{read_ca_file, spell_fingerprint};

/// Reads the CA file to be sure of it, and writes the pin and the proxy in their usual form.
pub fn clean_connection(typed: &Connection) -> Result<Connection, Failure> {
    Ok(Connection {
        allow_http: typed.allow_http,
        ca_file: filled(&typed.ca_file).map(clean_ca_path).transpose()?,
        pin: filled(&typed.pin).map(clean_pin).transpose()?,
        proxy: clean_proxy(&typed.proxy)?,
    })
}

fn filled(field: &Option<String>) -> Option<&str> {
    field.as_deref().map(unwrap).filter(|text| !text.is_empty())
}

fn clean_ca_path(typed: &str) -> Result<String, Failure> {
    let in_home = typed
        .strip_prefix("~/")
        .or_else(|| typed.strip_prefix("~\\"))
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    let path = in_home.unwrap_or_else(|| Path::new(typed).to_owned());
    let path = std::path::absolute(&path).unwrap_or(path);
    read_ca_file(&path)?;
    Ok(path.to_string_lossy().into_owned())
}

/// Takes a SHA-256 as browsers, Windows and `openssl x509 -fingerprint` print it.
pub(crate) fn clean_pin(typed: &str) -> Result<String, Failure> {
    let text = unwrap(typed.rsplit('=').next().unwrap_or(typed));
    let text = ["sha256", "sha-256"]
        .iter()
        .find_map(|label| strip_prefix_any_case(text, label))
        .unwrap_or(text);
    let digits: Option<Vec<u32>> = text
        .chars()
        .filter(|&c| !c.is_whitespace() && c != ':' && c != '-')
        .map(|c| c.to_digit(16))
        .collect();
    let cause = match digits {
        Some(digits) if digits.len() == 64 => {
            let bytes: Vec<u8> = digits.chunks(2).map(|d| (d[0] * 16 + d[1]) as u8).collect();
            return Ok(spell_fingerprint(&bytes));
        }
        Some(digits) if digits.len() == 40 => {
            "The pin is a SHA-1 thumbprint, which is what Windows shows first."
        }
        _ => "The pin is not a SHA-256 fingerprint.",
    };
    Err(Failure::new(
        Code::BadPin,
        cause,
        "Give the certificate's SHA-256: 64 hexadecimal digits, with or without colons.",
    ))
}

fn clean_proxy(typed: &Proxy) -> Result<Proxy, Failure> {
    let mut proxy = match typed {
        // An error's advice gives `system+ADDRESS`, which people paste into the address field.
        Proxy::Manual { url, user } => Proxy::at(unwrap(url), user.clone()),
        other => other.clone(),
    };
    if let Proxy::Manual { url, user } | Proxy::Approved { url, user } = &mut proxy {
        (*url, *user) = clean_address_and_user(url, filled(user))?;
    }
    Ok(proxy)
}

fn clean_address_and_user(
    url: &str,
    user: Option<&str>,
) -> Result<(String, Option<String>), Failure> {
    let (scheme, url) = clean_proxy_address(url)?;
    let in_address = percent_encoding::percent_decode_str(url.username()).decode_utf8_lossy();
    let user = user.or(Some(in_address.as_ref()).filter(|name| !name.is_empty()));
    if user.is_some_and(|name| name.contains(|c: char| c == ':' || c.is_control())) {
        return Err(bad_proxy(
            "The proxy user name has a colon or a control character in it.",
            "Give the name alone; the password is asked for separately.",
        ));
    }
    let host = url.host_str().unwrap_or_default();
    let port = url.port_or_known_default().unwrap_or(80);
    Ok((format!("{scheme}://{host}:{port}"), user.map(str::to_owned)))
}

/// Returns the proxy's scheme, `http` or `socks5`, and its address as an `http` URL.
pub(crate) fn clean_proxy_address(typed: &str) -> Result<(&'static str, Url), Failure> {
    let next = "Give the proxy as http://host:port or socks5://host:port.";
    let text = unwrap(typed);
    let (scheme, rest) = text.split_once("://").unwrap_or(("http", text));
    // Looked for before parsing, which a `#` or `/` in the password would mislead.
    if rest
        .rsplit_once('@')
        .is_some_and(|(who, _)| who.contains(':'))
    {
        return Err(bad_proxy(
            "The proxy address has a password in it, and would be saved in a file.",
            "Give the address and the user name alone. The password is asked for separately and kept in the keyring.",
        ));
    }
    let path = rest.split('?').next().unwrap_or(rest).to_ascii_lowercase();
    if path.ends_with(".pac") || path.ends_with("wpad.dat") {
        return Err(bad_proxy(
            "This is a proxy script (PAC), not a proxy.",
            "Put it in the system's proxy settings, which Roomkey follows, and set this profile's proxy to system.",
        ));
    }
    let scheme = match scheme.to_ascii_lowercase().as_str() {
        "http" => "http",
        "socks5" | "socks5h" => "socks5",
        _ => {
            return Err(bad_proxy(
                "Roomkey works with HTTP and SOCKS5 proxies, not with SOCKS4 or TLS to the proxy itself.",
                &format!("{next} Calls to an https server stay encrypted through either."),
            ));
        }
    };
    let has_port = |text: &str| {
        let last = text.trim_end_matches('/').rsplit_once(':');
        last.is_some_and(|(_, port)| port.parse::<u16>().is_ok())
    };
    // The backslash of DOMAIN\user would otherwise end the host.
    match Url::parse(&format!("http://{}", rest.replace('\\', "%5C"))) {
        Ok(mut url) if url.path() == "/" && url.port() != Some(0) => {
            if scheme == "socks5" && !has_port(rest) {
                let _ = url.set_port(Some(1080));
            }
            Ok((scheme, url))
        }
        Ok(_) => Err(bad_proxy("The proxy address has a path, or port 0.", next)),
        Err(_) if rest.is_empty() => Err(bad_proxy("The proxy address is empty.", next)),
        Err(_) => Err(bad_proxy("The proxy address is not valid.", next)),
    }
}

fn bad_proxy(cause: &str, next: &str) -> Failure {
    Failure::new(Code::BadProxy, cause, next)
}
