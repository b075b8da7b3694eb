//! Says what a sign-in has at stake, before it is sent.

use roomkey_protocol::internal::{Answer, Command, Outlook, ProfileView, SignIn};

use crate::link::Link;
use crate::terminal::caution;

/// Whatever keeps this from being answered, the sign-in itself reports.
pub fn of(link: &Link, sign_in: &SignIn, known: Option<&ProfileView>) -> Outlook {
    let profile = known.map(|view| &view.profile);
    let question = Command::SignInOutlook {
        profile: profile.map(|it| it.name.clone()),
        url: sign_in.url.clone().unwrap_or_default(),
        user: sign_in.user.clone().unwrap_or_default(),
        method: (sign_in.method.or(profile.map(|it| it.method))).unwrap_or_default(),
    };
    match link.command("Asking Roomkey", question) {
        Ok(Answer::Outlook(outlook)) => outlook,
        _ => Outlook::default(),
    }
}

pub fn warn(link: &Link, sign_in: &SignIn, known: Option<&ProfileView>) {
    let outlook = of(link, sign_in, known);
    if outlook.may_be_disabled {
        caution(
            "This account may be disabled already, after three failed sign-ins in a row. An administrator can enable it again.",
        );
    } else if outlook.is_last_try {
        caution("This account is at its last try: one more failed sign-in can disable it.");
    }
    if let Some(name) = outlook.displaces {
        caution(format!(
            "The profile {name} has its account's one session. Signing in as the same user ends it."
        ));
    }
    if let Some(name) = outlook.guarded_twin {
        caution(format!(
            "The guard of the profile {name} does not cover this one, even for the same user."
        ));
    }
}
