//! A sign-in by the user: checks what was typed, and saves the profile only if it works.

use roomkey_control_room::{clean_address, clean_code, clean_connection, clean_secret, clean_user};
use roomkey_protocol::{Answer, Code, Failure, Method, Profile, SignIn};
use roomkey_session::SignInOrder;
use roomkey_store::{check_profile_name, new_profile_id};

use super::context::Context;
use super::edits::name_taken;
use super::removal;

const FIRST_PROFILE: &str = "default";

pub async fn run(context: &Context, request: SignIn) -> Result<Answer, Failure> {
    let name = match &request.profile {
        Some(name) => check_profile_name(name)?,
        None => match context.profiles.lock().find(None) {
            Ok(entry) => entry.profile.name.clone(),
            Err(failure) if failure.code == Code::SignedOut => FIRST_PROFILE.to_owned(),
            Err(failure) => return Err(failure),
        },
    };
    let turn = context.profiles.lock().sign_in_turn(&name);
    let _turn = turn.lock().await;

    let (known, check_seconds) = {
        let mut profiles = context.profiles.lock();
        profiles.check_writable()?;
        let known = profiles.named(&name).map(|entry| entry.profile.clone());
        (known, profiles.settings().check_seconds)
    };
    let is_new = known.is_none();
    if !is_new && request.new_profile == Some(true) {
        return Err(name_taken(&name));
    }
    let before = known.unwrap_or_else(|| Profile {
        id: new_profile_id(),
        name,
        ..Profile::default()
    });
    let (order, sessions, id) = (order(&before, request)?, &context.sessions, &before.id);
    if is_new {
        sessions.configure(&order.profile, check_seconds);
    }

    let signed_in = sessions.sign_in(id, order).await;
    let saved = signed_in.and_then(|profile| save_profile(context, &profile).map(|()| profile));
    if is_new && saved.is_err() {
        // It is signed in only if saving failed, and that failure is the one to tell.
        let _ = sessions.sign_out(id).await;
        removal::discard(context, id).await;
    }
    // Also after a failure, which the keyring is to remember.
    context.machine.flush_keyring().await;
    saved.map(|profile| Answer::SignedIn {
        profile: profile.name,
        user: profile.user,
    })
}

/// Writes only what a sign-in decides, since the rest may have been edited meanwhile.
fn save_profile(context: &Context, signed_in: &Profile) -> Result<(), Failure> {
    context.profiles.lock().update(|config| {
        match config
            .profiles
            .iter_mut()
            .find(|profile| profile.id == signed_in.id)
        {
            Some(profile) => {
                let Profile {
                    url,
                    user,
                    method,
                    connection,
                    production,
                    ..
                } = signed_in.clone();
                *profile = Profile {
                    url,
                    user,
                    method,
                    connection,
                    production,
                    ..profile.clone()
                };
            }
            None => config.profiles.push(signed_in.clone()),
        }
        if config.profiles.len() == 1 {
            config.default_profile = Some(signed_in.name.clone());
        }
        Ok(())
    })
}

fn order(before: &Profile, request: SignIn) -> Result<SignInOrder, Failure> {
    let mut profile = before.clone();
    if let Some(connection) = &request.connection {
        profile.connection = clean_connection(connection)?;
    }
    profile.url = clean_address(
        request.url.as_ref().unwrap_or(&before.url),
        profile.connection.allow_http,
    )?;
    profile.method = request.method.unwrap_or(before.method);
    profile.production = request.production.unwrap_or(before.production);
    let user = request.user.as_ref().unwrap_or(&before.user);
    let names_its_user = profile.method == Method::Token && user.trim().is_empty();
    profile.user = if names_its_user {
        String::new()
    } else {
        clean_user(user)?
    };

    let typed_code = request
        .mfa_code
        .filter(|code| !code.expose().trim().is_empty());
    let mut order = SignInOrder::default();
    order.mfa_code = typed_code.as_ref().map(clean_code).transpose()?;
    let secret = request.secret.map(|it| clean_secret(profile.method, &it));
    order.secret = secret.transpose()?;
    order.remember = request.remember.unwrap_or(profile.method == Method::ApiKey);
    order.retry = request.retry_saved.unwrap_or(false);
    (order.proxy_password, order.profile) = (request.proxy_password, profile);
    Ok(order)
}
