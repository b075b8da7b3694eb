//! What the user, or their script, types to sign in.

use roomkey_protocol::internal::{Method, Profile, Secret};
use roomkey_session::internal::SignInOrder;

use crate::server::Switches;

/// The ways in which random runs spell the user's name.
pub const SPELLINGS: [&str; 4] = ["dev", "Dev", r"CORP\dev", "dev@corp"];

pub fn profile(index: usize, spelling: &str, switches: &Switches) -> Profile {
    Profile {
        id: index.to_string(),
        name: format!("profile-{index}"),
        user: spelling.into(),
        auto_sign_in: switches.auto_sign_in,
        ..Profile::default()
    }
}

pub fn order(profile: &Profile, spelling: &str, method: Method, secret: Secret) -> SignInOrder {
    // Nobody types a name beside a token.
    let user = match method.takes_token() {
        true => profile.user.clone(),
        false => spelling.into(),
    };
    SignInOrder {
        profile: Profile {
            user,
            method,
            ..profile.clone()
        },
        secret: Some(secret),
        ..SignInOrder::default()
    }
}
