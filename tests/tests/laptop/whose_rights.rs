//! The rights that are shown are the user's own, and their age is told.

use roomkey_simulator::{OwnUser, RefreshReply, Switches, USER, User};

use crate::rig::Laptop;

#[test]
fn a_partial_refresh_reply_keeps_the_rights_and_a_no_gives_their_age() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    let before = dev.run(&["whoami", "--json"]).json();
    assert!(!dev.run(&["can", "audit"]).exits(1).stdout.contains(" ago"));

    dev.server.quirk(|quirks| quirks.partial_refresh = true);
    dev.run(&["refresh"]).succeeds();
    assert_eq!(dev.run(&["whoami", "--json"]).json(), before);
    assert_eq!(dev.view().multi_session, Some(true));
    dev.run(&["can", "audit"]).exits(1).prints(" ago");

    let own = dev.server.browser_sign_in(USER);
    dev.pipe(&["login", "--token-stdin"], own).succeeds();
    assert_eq!(dev.run(&["whoami", "--json"]).json(), before);
}

#[test]
fn a_pasted_token_that_names_no_user_is_told_apart_by_its_subject() {
    let laptop = Laptop::with_agent();
    let nameless = Switches {
        refresh_reply: RefreshReply::TokenOnly,
        own_user: OwnUser::NotFound,
        ..Switches::default()
    };
    let dev = laptop.account("dev", nameless).signed_in();
    dev.server.add_user(User::new("operator"));
    laptop.restart();
    let paste = |user| {
        dev.pipe(
            &["login", "--token-stdin"],
            dev.server.browser_sign_in(user),
        )
    };

    paste(USER).succeeds().says(USER);
    dev.run(&["whoami"]).succeeds().prints(USER);

    paste("operator").succeeds().says("did not name");
    laptop.restart();
    assert_eq!(dev.view().profile.user, "");
    dev.run(&["whoami"]).exits(4).says("has not said");
    dev.token();
}
