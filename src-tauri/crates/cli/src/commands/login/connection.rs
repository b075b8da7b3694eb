//! The options that say how the server is reached. One that is left out keeps its saved value.

use roomkey_control_room::internal::{clean_connection, clean_user};
use roomkey_protocol::internal::{
    Code, Connection, Failure, Profile, Proxy, Remedy, Secret, SignIn,
};

use crate::arguments::Login;
use crate::problem::Result;
use crate::terminal::{Printout, bold, dim, plain, prompt, warn};

pub fn from_options(options: &Login, known: Option<&Profile>) -> Result<Connection> {
    let mut connection = known
        .map(|profile| profile.connection.clone())
        .unwrap_or_default();
    connection.allow_http |= options.allow_http;
    connection.ca_file = options.ca_file.clone().or(connection.ca_file);
    connection.pin = options.pin.clone().or(connection.pin);
    if let Some(proxy) = &options.proxy {
        connection.proxy = Proxy::from_setting(proxy, None);
    }
    match (&mut connection.proxy, &options.proxy_user) {
        (Proxy::Manual { user, .. } | Proxy::Approved { user, .. }, Some(name)) => {
            *user = Some(name.clone())
        }
        (_, Some(_)) => {
            return Err(incomplete(
                "--proxy-user needs a proxy's address.",
                "--proxy ADDRESS",
            ));
        }
        (_, None) => {}
    }
    // Cleaned here as well as in the keeper, since a relative path is relative to this process's
    // working folder.
    clean_connection(&connection)
}

/// None keeps the saved password.
pub fn proxy_password(
    options: &Login,
    known: Option<&Profile>,
    connection: &Connection,
    piped: Option<Secret>,
) -> Result<Option<Secret>> {
    let Some(user) = connection.proxy.user() else {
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
    let Some(Remedy::ApproveProxy {
        url,
        needs_password,
    }) = failure.remedy.clone()
    else {
        return Ok(false);
    };
    Printout::default()
        .line([warn("! "), plain(&failure.cause)])
        .line(["  A stranger's proxy could learn your password this way."])
        .tell();
    if !prompt::confirm("Is it your company's proxy?")? {
        return Ok(false);
    }
    let mut user = None;
    if needs_password {
        let name = prompt::text("Proxy user:", None, clean_user)?;
        sign_in.proxy_password = Some(ask_for_password(&name)?);
        user = Some(name);
    }
    sign_in.connection.get_or_insert_default().proxy = Proxy::Approved { url, user };
    Ok(true)
}

fn incomplete(cause: &str, option: &str) -> Failure {
    Failure::new(Code::BadProxy, cause, format!("Add {option}."))
}

/// The handshake failed, so nothing has been sent and it is safe to try again.
pub fn offer_pin(failure: &Failure, fingerprint: &str) -> Result<bool> {
    Printout::default()
        .line([warn("! "), plain(&failure.cause)])
        .line([dim("  SHA-256  "), bold(fingerprint)])
        .line([
            "  Compare this with the fingerprint your administrator has. If they differ, someone",
        ])
        .line(["  may be posing as the server, and would get your secret."])
        .tell();
    prompt::confirm("Trust this certificate, and no other, for this profile?")
}
