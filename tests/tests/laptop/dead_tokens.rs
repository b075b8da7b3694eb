//! Servers that say little about a dead token.

use roomkey_protocol::internal::Reason;
use roomkey_simulator::{Endpoint, OwnUser, SAMPLE_PATH, Switches, USER, Validate};
use roomkey_tests::programs::wait_until;

use crate::rig::{Account, Laptop, side_by_side};

fn on_a_terse_server<'a>(laptop: &'a Laptop, name: &'a str, form: Validate) -> Account<'a> {
    let switches = Switches {
        own_user: OwnUser::NotFound,
        ..Switches::default()
    };
    let dev = laptop.account(name, switches).signed_in();
    dev.server
        .quirk(|it| (it.validate, it.bare_401, it.open_version) = (form, true, true));
    dev
}

#[test]
fn a_dead_token_is_noticed_though_its_401_is_bare_and_the_version_needs_none() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    let forms = [("header", Validate::Header), ("query", Validate::Query)];
    side_by_side(forms, |name, form| {
        let dev = on_a_terse_server(&laptop, name, form);
        wait_until("some checks", || {
            dev.server.requests_to(Endpoint::Validate).len() > 3
        });
        dev.token();
        dev.server.browser_sign_in(USER);
        dev.is_lost(Reason::Displaced);
        let in_a_url = dev
            .server
            .requests()
            .iter()
            .any(|it| it.query("token").is_some());
        assert_eq!(in_a_url, form == Validate::Query);
    });
}

#[test]
fn api_does_not_blame_a_missing_right_for_a_bare_401() {
    let laptop = Laptop::with_agent();
    let dev = on_a_terse_server(&laptop, "dev", Validate::Either);
    dev.server.browser_sign_in(USER);
    dev.run(&["api", SAMPLE_PATH])
        .exits(4)
        .says("signed in somewhere else");
    assert_eq!(dev.run(&["token"]).exits(4).stdout, "");
}
