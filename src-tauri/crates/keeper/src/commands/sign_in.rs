//! A sign-in by the user: checks what was typed, and saves the profile only if it works.

use std::pin::pin;
use std::time::Duration;

use futures_util::future::OptionFuture;
use roomkey_control_room::internal::{
    clean_address, clean_code, clean_connection, clean_secret, clean_user,
};
use roomkey_protocol::internal::{
    Answer, Code, Failure, Level, Managed, Method, Outlook, Page, Profile, SignIn,
};
use roomkey_session::internal::{SignInOrder, Want, account_of};
use roomkey_store::internal::{check_profile_name, new_profile_id};

use super::context::Context;
use super::edits::name_taken;
use super::{browser, page, removal};
use crate::machine::{notices, stopping};
use crate::sessions::Waits;

const FIRST_PROFILE: &str = "default";
/// A sign-in is not kept waiting long for what is only an extra.
const EXPIRY_LIMIT: Duration = Duration::from_secs(2);

pub async fn run(
    context: &Context,
    mut request: SignIn,
    waits: Option<Waits>,
) -> Result<Answer, Failure> {
    let name = match &request.profile {
        Some(name) => check_profile_name(name)?,
        None => match context.profiles.lock().find(None) {
            Ok(entry) => entry.profile.name.clone(),
            Err(failure) if failure.code == Code::SignedOut => FIRST_PROFILE.to_owned(),
            Err(failure) => return Err(failure),
        },
    };
    if !request.method.is_some_and(Method::has_page) {
        let outcome = sign_in(context, &name, request).await;
        // It may have cost a try, so somebody must hear of it.
        if let (Err(failure), Some(true)) = (&outcome, waits.as_ref().map(Waits::is_closed)) {
            let (headline, body) = ("could not sign in", failure.to_string());
            let notice = notices::about(&name, Page::Session, Level::Error, headline, body);
            context.machine.notify(notice);
        }
        return outcome;
    }
    // The page is awaited before `sign_in` takes this profile's turn. Holding the turn that long
    // would keep other sign-ins waiting for minutes.
    let (before, _) = profile_before(context, &name, &request)?;
    let order = order(context, &before, request.clone())?;
    let Profile {
        url, connection, ..
    } = order.profile.clone();
    let mut wanted = (order.profile.method == Method::Browser).then(|| {
        (context.sessions).change_browsers(|it| it.await_sign_in(url.clone(), name.clone()))
    });
    // The token is this server's, whatever becomes of the profile meanwhile.
    (request.url, request.connection) = (Some(url), Some(connection));
    let mut tries_left = if wanted.is_some() { 2 } else { 0 };
    let mut cancelled = pin!(context.sign_in_cancelled.notified());
    let outcome = loop {
        let token = async {
            match &mut wanted {
                Some(wanted) => browser::token(context, &order, wanted).await,
                None => page::token(context, &order).await,
            }
        };
        let caller_left = OptionFuture::from(waits.as_ref().map(Waits::closed));
        let token = tokio::select! {
            token = token => token,
            Some(()) = caller_left => Err(stopping()),
            () = &mut cancelled, if waits.is_none() => Err(browser::no_longer_waiting()),
        };
        match token {
            Ok(token) => request.secret = Some(token),
            Err(failure) => break Err(failure),
        }
        match sign_in(context, &name, request.clone()).await {
            // The page in the browser renewed the token just as it was being taken.
            Err(failure) if failure.code == Code::Expired && tries_left > 0 => tries_left -= 1,
            outcome => break outcome,
        }
    };
    context.sessions.change_browsers(|_| drop(wanted));
    outcome
}

/// `name` is None for a profile that does not exist yet.
pub fn outlook(
    context: &Context,
    name: Option<&str>,
    url: &str,
    user: &str,
    method: Method,
) -> Result<Outlook, Failure> {
    let known = name.map(|name| context.find(Some(name))).transpose()?;
    let profile = Profile {
        url: clean_address(url, true)?,
        user: match user.trim() {
            "" if method.takes_token() => String::new(),
            user => clean_user(user)?,
        },
        method,
        ..known.unwrap_or_default()
    };
    Ok(context.sessions.outlook(&profile))
}

async fn sign_in(context: &Context, name: &str, request: SignIn) -> Result<Answer, Failure> {
    let turn = context.profiles.lock().sign_in_turn(name);
    let _turn = turn.lock().await;
    context.follow_config().await;

    let (before, is_new) = profile_before(context, name, &request)?;
    let (order, sessions, id) = (
        order(context, &before, request)?,
        &context.sessions,
        &before.id,
    );
    if is_new {
        let check_seconds = context.profiles.lock().settings().check_seconds;
        sessions.configure(&order.profile, check_seconds);
    }

    let signed_in = sessions.sign_in(id, order).await;
    context.follow_config().await;
    let saved = signed_in.and_then(|profile| save_profile(context, &profile).map(|()| profile));
    if is_new && saved.is_err() {
        // The session is signed in only if saving the profile failed. That failure is the one to
        // report, so the sign-out's result is ignored.
        let _ = sessions.sign_out(id).await;
        removal::discard(context, id).await;
    }
    // Flushed after a failed sign-in too, since the keyring must remember the failure.
    context.machine.flush_keyring().await;
    if let Some(profile) = saved.as_ref().ok().filter(|it| it.method == Method::ApiKey) {
        let _ = tokio::time::timeout(EXPIRY_LIMIT, learn_key_expiry(context, profile)).await;
    }
    saved.map(|profile| Answer::SignedIn {
        profile: profile.name,
        user: profile.user,
    })
}

/// A date that the user typed stays if the server gives none.
async fn learn_key_expiry(context: &Context, profile: &Profile) -> Option<()> {
    let lent = context
        .sessions
        .obtain(&profile.id, Want::Call, None)
        .await
        .ok()?;
    let day = lent
        .client
        .api_key_expiry(&lent.handout.token, EXPIRY_LIMIT)
        .await?;
    let set = |profile: &mut Profile| profile.api_key_expires = Some(day);
    context.profiles.lock().edit(&profile.id, set).ok()
}

/// The profile called `name` as it is before the sign-in, or a blank one. The flag is true if the
/// profile is new.
fn profile_before(
    context: &Context,
    name: &str,
    request: &SignIn,
) -> Result<(Profile, bool), Failure> {
    let mut profiles = context.profiles.lock();
    profiles.check_writable()?;
    match profiles.named(name) {
        Some(_) if request.new_profile == Some(true) => Err(name_taken(name)),
        Some(known) => Ok((known.profile.clone(), false)),
        None => {
            let (id, name) = (new_profile_id(), name.to_owned());
            Ok((
                Profile {
                    id,
                    name,
                    ..Profile::default()
                },
                true,
            ))
        }
    }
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
                    forgets_api_key,
                    ..
                } = signed_in.clone();
                // The date was that of another account's key.
                if account_of(profile) != account_of(signed_in) {
                    profile.api_key_expires = None;
                }
                *profile = Profile {
                    forgets_api_key,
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
        Ok(())
    })
}

fn order(context: &Context, before: &Profile, request: SignIn) -> Result<SignInOrder, Failure> {
    let mut profile = before.clone();
    if let Some(connection) = &request.connection {
        profile.connection = clean_connection(connection)?;
    }
    profile.url = clean_address(
        request.url.as_ref().unwrap_or(&before.url),
        profile.connection.allow_http,
    )?;
    // A pin vouches for one server.
    if profile.url != before.url && request.connection.is_none() {
        profile.connection.pin = None;
    }
    profile.method = request.method.unwrap_or(before.method);
    // Judged before a page is opened or waited for.
    context.policy_leaves_free(Managed::Server, &profile.url)?;
    if profile.method == Method::Browser {
        context.policy_leaves_free(Managed::Sharing, &profile.url)?;
    }
    profile.production = request.production.unwrap_or(before.production);
    // When a sign-in on a page moves the profile to another server, the old server's user name does
    // not apply.
    let moves = profile.method.has_page() && profile.url != before.url;
    let user = request
        .user
        .as_deref()
        .unwrap_or(if moves { "" } else { &before.user });
    let names_its_user = profile.method.takes_token() && user.trim().is_empty();
    profile.user = if names_its_user {
        String::new()
    } else {
        clean_user(user)?
    };

    let typed_code = request
        .mfa_code
        .filter(|code| !code.expose().trim().is_empty());
    let secret = request.secret.map(|it| clean_secret(profile.method, &it));
    let is_key = profile.method == Method::ApiKey;
    if let Some(remember) = request.remember.filter(|_| is_key && secret.is_some()) {
        profile.forgets_api_key = !remember;
    }
    Ok(SignInOrder {
        mfa_code: typed_code.as_ref().map(clean_code).transpose()?,
        secret: secret.transpose()?,
        remember: request
            .remember
            .unwrap_or(is_key && !profile.forgets_api_key),
        retry: request.retry_saved.unwrap_or(false),
        proxy_password: request.proxy_password,
        profile,
    })
}
