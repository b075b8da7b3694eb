//! What the user, or their script, types to sign in.

use roomkey_protocol::{Method, Profile, Secret};
use roomkey_session::SignInOrder;

use crate::server::{Switches, USERS};

pub fn profile(index: usize, switches: &Switches) -> Profile {
    Profile {
        id: index.to_string(),
        name: format!("profile-{index}"),
        user: USERS[0].into(),
        auto_sign_in: switches.auto_sign_in,
        ..Profile::default()
    }
}

pub fn order(profile: &Profile, method: Method, secret: Secret, remember: bool) -> SignInOrder {
    let mut order = SignInOrder::default();
    // Nobody types a name beside a token.
    let user = match method {
        _ if method.takes_token() => profile.user.clone(),
        _ => USERS[0].into(),
    };
    order.profile = Profile {
        user,
        method,
        ..profile.clone()
    };
    (order.secret, order.remember) = (Some(secret), remember);
    order
}
