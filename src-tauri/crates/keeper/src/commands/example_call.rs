//! The token in each form that can be copied. No command here turns a check of the certificate off.

use roomkey_control_room::internal::is_plain_pem;
use roomkey_protocol::internal::{Proxy, Route, Secret};
use roomkey_protocol::words::{TOKEN_HEADER, quote_for_shell, quote_powershell};

/// A harmless call that any signed-in user can make, to be replaced by the one they want.
const PATH: &str = "/v2/settings/version/details";

/// In Windows PowerShell, `curl` is another program, whose error would show the token.
const CURL: &str = if cfg!(windows) { "curl.exe" } else { "curl" };

const INSTEAD: &str = "`roomkey api` and the gateway work as they are.";

pub struct Example {
    pub text: Secret,
    /// What the command lacks to reach the server.
    pub needs: Option<String>,
}

impl Example {
    fn new(text: String, mut needs: Vec<&str>) -> Self {
        if !needs.is_empty() {
            needs.push(INSTEAD);
        }
        Self {
            text: Secret::new(text),
            needs: Some(needs.join(" ")).filter(|it| !it.is_empty()),
        }
    }
}

pub fn token(token: &Secret, _: &Route) -> Example {
    Example::new(token.expose().to_owned(), Vec::new())
}

pub fn header(token: &Secret, _: &Route) -> Example {
    Example::new(header_line(token), Vec::new())
}

pub fn curl(token: &Secret, route: &Route) -> Example {
    let (mut words, mut needs) = (vec![CURL.to_owned()], Vec::new());
    let mut add = |option: &str, value: &str| words.extend([option.into(), quote_anywhere(value)]);
    let connection = &route.connection;
    match (&connection.pin, &connection.ca_file) {
        _ if !route.url.starts_with("https:") => {}
        (_, Some(file)) if is_plain_pem(file.as_ref()) => add("--cacert", file),
        (_, Some(_)) => needs.push(
            "curl cannot read the profile's CA file. Export it as Base-64 (PEM), and add --cacert FILE.",
        ),
        (Some(_), None) => needs.push(
            "curl cannot use the profile's pin. Ask for the server's or its CA's certificate as Base-64 (PEM), and add --cacert FILE.",
        ),
        (None, None) => {}
    }
    match &connection.proxy {
        Proxy::System => {}
        Proxy::None => add("--noproxy", "*"),
        Proxy::Manual { url, user } | Proxy::Approved { url, user } => {
            add("--proxy", url);
            // curl then asks for the password.
            user.iter().for_each(|user| add("--proxy-user", user));
        }
    }
    add("-H", &header_line(token));
    words.push(quote_anywhere(&address(route)));
    Example::new(words.join(" "), needs)
}

pub fn powershell(token: &Secret, route: &Route) -> Example {
    let mut text = format!(
        "Invoke-RestMethod -Headers @{{ '{TOKEN_HEADER}' = {} }} -Uri {}",
        quote_powershell(token.expose()),
        quote_powershell(&address(route)),
    );
    let (connection, mut needs) = (&route.connection, Vec::new());
    if route.url.starts_with("https:") && (connection.pin.is_some() || connection.ca_file.is_some())
    {
        needs.push(
            "PowerShell cannot use the profile's pin or CA file. It needs the server's CA among this computer's trusted roots.",
        );
    }
    match &connection.proxy {
        Proxy::System => {}
        Proxy::None => needs.push(
            "This profile goes round the system's proxy. If there is one, add -NoProxy, which takes PowerShell 7.",
        ),
        Proxy::Manual { url, user } | Proxy::Approved { url, user } => {
            text += &format!(" -Proxy {}", quote_powershell(url));
            if let Some(user) = user {
                text += &format!(" -ProxyCredential {}", quote_powershell(user));
            }
        }
    }
    Example::new(text, needs)
}

fn header_line(token: &Secret) -> String {
    format!("{TOKEN_HEADER}: {}", token.expose())
}

fn address(route: &Route) -> String {
    format!("{}{PATH}", route.url)
}

/// Double quotes work in cmd.exe too, and are safe for the characters of a JWT, an address and a
/// Windows path.
fn quote_anywhere(text: &str) -> String {
    let plain = |c: char| {
        c.is_ascii_alphanumeric() || " -_.:/=+[]*".contains(c) || (cfg!(windows) && c == '\\')
    };
    if text.chars().all(plain) {
        format!("\"{text}\"")
    } else {
        quote_for_shell(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route() -> Route {
        Route {
            url: "https://cr.example".into(),
            ..Route::default()
        }
    }

    #[test]
    fn a_curl_command_for_a_jwt_pastes_into_any_shell() {
        let words =
            r#"-H "X-Authorization: a.b-c_d" "https://cr.example/v2/settings/version/details""#;
        let Example { text, needs } = curl(&Secret::new("a.b-c_d"), &route());
        assert_eq!((text.expose(), needs), (&*format!("{CURL} {words}"), None));
    }

    #[test]
    fn a_token_cannot_run_a_command_when_pasted() {
        let odd = Secret::new("a'$(id)");
        let quoted = if cfg!(windows) {
            "a''$(id)' "
        } else {
            r"a'\''$(id)' "
        };
        let [curl, powershell] = [curl, powershell].map(|write| write(&odd, &route()).text);
        assert!((curl.expose()).contains(&format!(" -H 'X-Authorization: {quoted}")));
        assert!(powershell.expose().contains("= 'a''$(id)' }"));
    }

    #[test]
    fn a_command_takes_the_profiles_proxy_and_says_that_it_cannot_take_its_pin() {
        let mut route = route();
        route.connection.pin = Some("AB".into());
        route.connection.proxy = Proxy::at("http://proxy:3128", Some("alice".into()));
        for write in [curl, powershell] {
            let Example { text, needs } = write(&Secret::new("a.b"), &route);
            assert!(text.expose().contains("http://proxy:3128") && text.expose().contains("alice"));
            assert!(needs.unwrap().contains("pin"));
        }
    }
}
