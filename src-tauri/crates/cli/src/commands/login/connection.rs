//! The options that say how the server is reached. One that is left out keeps its saved value.

use roomkey_control_room::{clean_connection, clean_user};
use roomkey_protocol::{Code, Connection, Failure, Profile, Proxy, Secret, SignIn};

use crate::arguments::Login;
use crate::problem::Result;
use crate::terminal::{Page, bold, dim, plain, prompt, warn};

pub fn from_options(options: &Login, known: Option<&Profile>) -> Result<Connection> {
    let mut connection = known
        .map(|profile| profile.connection.clone())
        .unwrap_or_default();
    connection.allow_http |= options.allow_http;
    connection.ca_file = options.ca_file.clone().or(connection.ca_file);
    connection.pin = options.pin.clone().or(connection.pin);
    if let Some(proxy) = &options.proxy {
        connection.proxy = match proxy.trim().to_lowercase().as_str() {
            "system" => Proxy::System,
            "none" => Proxy::None,
            _ => Proxy::Manual {
                url: proxy.clone(),
                user: None,
            },
        };
    }
    match (&mut connection.proxy, &options.proxy_user) {
        (Proxy::Manual { user, .. }, Some(name)) => *user = Some(name.clone()),
        (_, Some(_)) => {
            return Err(incomplete(
                "--proxy-user needs a proxy's address.",
                "--proxy ADDRESS",
            ));
        }
        (_, None) => {}
    }
    // Here, not only in the keeper, since a relative path means this working folder.
    clean_connection(&connection)
}

/// None keeps the saved password.
pub fn proxy_password(
    options: &Login,
    known: Option<&Profile>,
    connection: &Connection,
    piped: Option<Secret>,
) -> Result<Option<Secret>> {
    let Proxy::Manual {
        user: Some(user), ..
    } = &connection.proxy
    else {
        if options.proxy_password_stdin {
            return Err(incomplete(
                "A proxy password needs a user name.",
                "--proxy-user NAME",
            ));
        }
        return Ok(None);
    };
    let is_new = known.is_none_or(|profile| profile.connection.proxy != connection.proxy);
    let is_named = options.proxy_user.is_some() || options.proxy_password_stdin;
    if prompt::is_possible() && (is_new || is_named) {
        return ask_for_password(user).map(Some);
    }
    if is_new && piped.is_none() {
        return Err(incomplete(
            "The proxy's user needs a password.",
            "--proxy-password-stdin",
        ));
    }
    Ok(piped)
}

fn ask_for_password(user: &str) -> Result<Secret> {
    prompt::secret(&format!("Proxy password for {user}:"), |typed| {
        Ok(typed.clone())
    })
}

/// The proxy has been sent nothing. If the user vouches for it, `sign_in` says so from now on.
pub fn offer_approval(failure: &Failure, sign_in: &mut SignIn) -> Result<bool> {
    let Some(url) = failure.proxy_to_approve().map(str::to_owned) else {
        return Ok(false);
    };
    Page::default()
        .line([warn("! "), plain(&failure.cause)])
        .line(["  A stranger's proxy could learn your password this way."])
        .tell();
    if !prompt::confirm("Is it your company's proxy?")? {
        return Ok(false);
    }
    let mut user = None;
    if failure.cause.contains("user name and password") {
        let name = prompt::text("Proxy user:", None, clean_user)?;
        sign_in.proxy_password = Some(ask_for_password(&name)?);
        user = Some(name);
    }
    sign_in.connection.get_or_insert_default().proxy = Proxy::Manual { url, user };
    Ok(true)
}

fn incomplete(cause: &str, option: &str) -> Failure {
    Failure::new(Code::BadProxy, cause, format!("Add {option}."))
}

/// The handshake failed, so nothing has been sent and it is safe to try again.
pub fn offer_pin(failure: &Failure, fingerprint: &str) -> Result<bool> {
    Page::default()
        .line([warn("! "), plain(&failure.cause)])
        .line([dim("  SHA-256  "), bold(fingerprint)])
        .line([
            "  Compare this with the fingerprint your administrator has. If they differ, someone",
        ])
        .line(["  may be posing as the server, and would get your secret."])
        .tell();
    prompt::confirm("Trust this certificate, and no other, for this profile?")
}
