//! `login`: gathers what is missing, signs in, and follows up on what the server wants.

mod connection;
mod outlook;
mod piped;
mod web;

use roomkey_control_room::internal::{clean_address, clean_code, clean_secret, clean_user};
use roomkey_protocol::internal::{
    Answer, Code, Command, CompanyPolicy, Failure, Managed, Method, Profile, ProfileView, Remedy,
    SavedSecret, Secret, SignIn, Snapshot, Storage,
};
use roomkey_protocol::words::{command_line, shell_word};

use super::lookup;
use crate::arguments::Login;
use crate::link::{Link, unexpected};
use crate::problem::{Result, usage};
use crate::terminal::{Printout, caution, dim, done, prompt};

const METHODS: [(Method, (&str, &str)); 4] = [
    (
        Method::ApiKey,
        ("API key", "Control Room: My settings > Generate API-Key"),
    ),
    (Method::Password, ("Password", "")),
    (
        Method::Token,
        ("Token", "from a browser, which is then signed out"),
    ),
    (
        Method::Web,
        (
            "Control Room's page",
            "single sign-on or a one-time code, in a window",
        ),
    ),
];

pub fn run(link: &Link, options: &Login) -> Result<()> {
    if !options.stray.is_empty() {
        return Err(usage(
            "`roomkey login` takes only options, and never a secret as an argument.",
            "Give the address with --url. Pipe a secret in, or leave it out to be asked for it.",
        ));
    }
    if let Some(name) = &link.profile {
        roomkey_store::internal::check_profile_name(name)?;
    }
    let piped = piped::read(options)?;
    let snapshot = link.snapshot()?;
    let known = profile_to_update(link, &snapshot)?;
    let mut sign_in = gather(
        link,
        options,
        known.map(|view| &view.profile),
        piped,
        &snapshot.policy,
    )?;
    sign_in.method = sign_in.method.or(web::method(options, known));
    if sign_in.method == Some(Method::Browser) {
        snapshot.policy.leaves_free(Managed::Sharing, "")?;
    }
    let answer = send(link, &mut sign_in, options, known, &snapshot.policy);
    congratulate(
        link,
        answer.map_err(|failure| with_next_command(failure, &sign_in, known))?,
    )
}

/// The profile that the sign-in updates, or None for a new profile. What the keeper would refuse is
/// refused here, before any question is asked.
fn profile_to_update<'a>(link: &Link, snapshot: &'a Snapshot) -> Result<Option<&'a ProfileView>> {
    let mut conditions = snapshot.conditions.iter();
    if let Some(broken) = conditions.find(|condition| condition.is_broken_config()) {
        return Err(broken.clone());
    }
    let known = lookup::find(snapshot, link.profile.as_deref());
    if known.is_none() && link.profile.is_none() && !snapshot.profiles.is_empty() {
        return Err(usage(
            "There are several profiles, and none is the default.",
            "Add --profile NAME, or choose one with `roomkey profile use NAME`.",
        ));
    }
    Ok(known)
}

fn gather(
    link: &Link,
    options: &Login,
    known: Option<&Profile>,
    piped: piped::Secrets,
    policy: &CompanyPolicy,
) -> Result<SignIn> {
    let mut connection = connection::from_options(options, known)?;
    let clean_url = |typed: &str| clean_address(typed, connection.allow_http);
    let url = match (&options.url, known) {
        (Some(typed), _) => clean_url(typed)?,
        (None, Some(profile)) => profile.url.clone(),
        (None, None) if prompt::is_possible() => {
            if policy.servers.len() > 1 {
                let offer = format!("Your company's addresses: {}", policy.servers.join(", "));
                Printout::default().line([dim(offer)]).tell();
            }
            // With several, one that is taken by a slip of Enter could be the wrong server.
            let only = policy.servers.first().filter(|_| policy.servers.len() == 1);
            prompt::text("Control Room address:", only.map(String::as_str), clean_url)?
        }
        (None, None) => return Err(missing("a Control Room address", "--url")),
    };
    policy.leaves_free(Managed::Server, &url)?;
    if let Some(profile) = known.filter(|profile| profile.url != url) {
        confirm_move(link, profile)?;
        // A pin vouches for one server.
        connection.pin.take_if(|_| options.pin.is_none());
    }
    let proxy_password =
        connection::proxy_password(options, known, &connection, piped.proxy_password)?;
    let code = options.mfa_code.as_deref().map(Secret::new);
    let known_user = known
        .map(|profile| &profile.user)
        .filter(|user| !user.is_empty());
    let user = options.user.as_deref().map(clean_user).transpose()?;
    Ok(SignIn {
        profile: link.profile.clone(),
        url: Some(url),
        user: user.or_else(|| known_user.cloned()),
        method: piped::method(options),
        secret: piped.secret,
        remember: options.remember.then_some(true),
        retry_saved: options.retry_saved.then_some(true),
        mfa_code: code.as_ref().map(clean_code).transpose()?,
        connection: Some(connection),
        proxy_password,
        ..SignIn::default()
    })
}

/// Someone adding a second server easily forgets `--profile`, and would lose the first.
fn confirm_move(link: &Link, profile: &Profile) -> Result<()> {
    if link.profile.is_some() || !prompt::is_possible() {
        return Ok(());
    }
    caution(format!(
        "The profile {} is for {}. To keep it and add another, use --profile NAME.",
        profile.name, profile.url
    ));
    prompt::confirm("Replace it?")?
        .then_some(())
        .ok_or_else(prompt::cancelled)
}

/// Each follow-up needs a fresh answer from a person, and a new rejection is never followed up.
fn send(
    link: &Link,
    sign_in: &mut SignIn,
    options: &Login,
    known: Option<&ProfileView>,
    policy: &CompanyPolicy,
) -> Result<Answer> {
    let can_ask = prompt::is_possible();
    if options.token_stdin {
        caution("The browser that the token came from will be signed out.");
    } else if can_ask
        && sign_in.method != Some(Method::Browser)
        && known.and_then(|view| view.multi_session) != Some(true)
    {
        let warning =
            "Most accounts may hold one session, so signing in can sign your browser out.";
        Printout::default().line([dim(warning)]).tell();
    }
    let has_page = |sign_in: &SignIn| sign_in.method.is_some_and(Method::has_page);
    let is_typed = known.is_none() || sign_in.method.is_some();
    if can_ask && is_typed && sign_in.secret.is_none() && !has_page(sign_in) {
        ask_for_credentials(sign_in, options, known, policy)?;
    }
    if sign_in.user.is_none() && known.is_none() && !sign_in.method.is_some_and(Method::takes_token)
    {
        return Err(missing("a user name", "--user"));
    }
    outlook::warn(link, sign_in, known);
    loop {
        if let Some(method) = sign_in.method.filter(|it| it.has_page()) {
            // Unless `--user` was given, the user is left to the keeper. It expects the profile's
            // own user, or no particular user if the profile moves to another server.
            sign_in.user.take_if(|_| options.user.is_none());
            web::prepare(link, method)?;
        }
        let failure = match link.command("Signing in", Command::SignIn(Box::new(sign_in.clone()))) {
            Err(failure) if can_ask => failure,
            answer => return answer,
        };
        match (failure.code, failure.fingerprint()) {
            (Code::SecretNeeded, _) if has_page(sign_in) => return Err(failure),
            (Code::SecretNeeded, _) if sign_in.secret.is_none() && !options.retry_saved => {
                if is_withheld(known) {
                    caution(format!("{} --retry-saved sends it anyway.", failure.cause));
                }
                ask_for_credentials(sign_in, options, known, policy)?;
            }
            (Code::SecretNeeded, _)
                if sign_in.secret.is_some() && sign_in.retry_saved.is_none() =>
            {
                caution(failure.cause.clone());
                let question = match outlook::of(link, sign_in, known).is_last_try {
                    true => "Send it anyway, as the last try?",
                    false => "Send it anyway?",
                };
                if !prompt::confirm(question)? {
                    return Err(prompt::cancelled());
                }
                sign_in.retry_saved = Some(true);
            }
            (Code::CodeNeeded, _) if sign_in.mfa_code.is_none() => {
                sign_in.mfa_code = Some(prompt::secret("One-time code:", clean_code)?);
            }
            (_, Some(fingerprint)) if connection::offer_pin(&failure, fingerprint)? => {
                sign_in.connection.get_or_insert_default().pin = Some(fingerprint.to_owned());
            }
            (Code::Proxy, _) if connection::offer_approval(&failure, sign_in)? => {}
            (Code::Redirect, _) if web::offer_address(&failure, sign_in)? => {}
            _ => return Err(failure),
        }
    }
}

fn ask_for_credentials(
    sign_in: &mut SignIn,
    options: &Login,
    known: Option<&ProfileView>,
    policy: &CompanyPolicy,
) -> Result<()> {
    let place = |wanted| {
        METHODS
            .iter()
            .position(|(method, _)| *method == wanted)
            .unwrap_or(0)
    };
    let chosen = match sign_in.method {
        Some(method) => place(method),
        None => {
            let usual = known.map_or(0, |view| place(view.profile.method));
            prompt::choose("Sign in with:", &METHODS.map(|(_, words)| words), usual)?
        }
    };
    let (method, (name, _)) = METHODS[chosen];
    sign_in.method = Some(method);
    if method.is_web() {
        return Ok(());
    }
    if method != Method::Token && options.user.is_none() {
        sign_in.user = Some(prompt::text(
            "User name:",
            sign_in.user.as_deref(),
            clean_user,
        )?);
    }
    // The keeper cleans it; checking here only lets a slip be corrected on the spot.
    let check = |typed: &Secret| clean_secret(method, typed).map(|_| typed.clone());
    sign_in.secret = Some(prompt::secret(&format!("{name}:"), check)?);
    if method == Method::Password && !options.remember && policy.saved_passwords {
        let question = "Save it in the keyring, so that Roomkey can sign in again by itself?";
        sign_in.remember = Some(prompt::confirm(question)?);
    }
    Ok(())
}

fn missing(what: &str, option: &str) -> Failure {
    usage(
        format!("A new profile needs {what}."),
        format!("Add {option}, or run `roomkey login` on a terminal to be asked."),
    )
}

/// Nothing was saved, so the usual next commands would be about the wrong server, or about none.
fn with_next_command(
    mut failure: Failure,
    sign_in: &SignIn,
    known: Option<&ProfileView>,
) -> Failure {
    let repeat = |option: &str| format!("Repeat `roomkey login` with {option}.");
    let addition = match (failure.code, &failure.remedy) {
        (_, Some(Remedy::UseAddress { url })) => web::command_for(url, sign_in),
        (_, Some(Remedy::Pin { fingerprint })) => {
            format!("If the fingerprint is right, repeat `roomkey login` with --pin {fingerprint}")
        }
        (Code::SecretNeeded | Code::SignedOut | Code::Rejected, _)
            if sign_in.method.is_some_and(Method::is_web) =>
        {
            "Repeat `roomkey login --web` to open the page again.".to_owned()
        }
        (Code::SecretNeeded, _) if sign_in.method == Some(Method::Browser) => {
            "Repeat `roomkey login --browser`. `roomkey doctor` checks the extension.".to_owned()
        }
        (Code::SecretNeeded, _) if sign_in.secret.is_some() => {
            "To send it again, repeat `roomkey login` with --retry-saved.".to_owned()
        }
        (Code::SecretNeeded, _) if is_withheld(known) => {
            repeat("--api-key-stdin or --password-stdin, or with --retry-saved")
        }
        (Code::SecretNeeded, _) => {
            repeat("--web, --api-key-stdin, --password-stdin or --token-stdin")
        }
        (Code::CodeNeeded, _) => repeat("--mfa-code CODE"),
        (code, _) if code.is_outage() => {
            let url = sign_in.url.as_deref().unwrap_or_default();
            let name = known
                .filter(|view| view.profile.url == url)
                .map(|view| &*view.profile.name);
            let doctor = command_line(&format!("doctor --url {}", shell_word(url)), name);
            format!("`{doctor}` checks each step on the way.")
        }
        _ => return failure,
    };
    failure.next = format!("{}\n{addition}", failure.next);
    failure.with(Remedy::RunNamedCommand)
}

fn is_withheld(known: Option<&ProfileView>) -> bool {
    known.is_some_and(|view| view.saved_secret == SavedSecret::Withheld)
}

fn congratulate(link: &Link, answer: Answer) -> Result<()> {
    let Answer::SignedIn { profile, user } = answer else {
        return Err(unexpected());
    };
    let snapshot = link.snapshot()?;
    let view = lookup::require(&snapshot, Some(&profile))?;
    let user = match user.as_str() {
        "" => "a user whom the server did not name",
        named => named,
    };
    done(format!(
        "Signed in to {} as {user} (profile {profile}).",
        view.profile.url
    ));
    let is_unsaved = view.profile.method == Method::ApiKey && view.profile.forgets_api_key;
    if is_unsaved {
        caution("The API key is not saved, as you chose for this profile. --remember saves it.");
    }
    let keyring = snapshot
        .conditions
        .iter()
        .find(|condition| condition.code == Code::Keyring);
    if let Some(problem) = keyring.filter(|_| view.storage == Storage::Memory) {
        caution(problem.to_string());
    }
    if prompt::is_possible() {
        let name = (!lookup::is_default(&snapshot, view)).then_some(profile.as_str());
        let next = format!(
            "  Roomkey keeps the session alive. `{}` prints a token.",
            command_line("token", name)
        );
        Printout::default().line([dim(next)]).tell();
    }
    Ok(())
}
