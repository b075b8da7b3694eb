use roomkey_simulator::SAMPLE_PATH;
use roomkey_tests::desktop::Desktop;
use roomkey_tests::network::{Asked, Company, Portal, Response, Scripts, StandIn, USER, free_port};
use roomkey_tests::programs::{ScratchHome, wait_until};

use crate::rig::*;

fn home_in(company: &Company, desktop: &Desktop) -> ScratchHome {
    let mut home = desktop.scratch_home();
    for (name, value) in company.variables() {
        home.set(name, value);
    }
    home
}

fn takes_any_ticket(asked: &Asked) -> Response {
    match asked.authorization {
        Some(_) => Response::Tunnel,
        None => Response::demand(&["Negotiate"]),
    }
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_session_runs_through_squid_with_the_users_ticket_and_no_body_is_sent_twice() {
    let desktop = desktop();
    let company = Company::start(&desktop);
    company.get_ticket();
    for (room, name) in [
        (Room::secure("cr.test"), "proxy.test"),
        (Room::plain("cr.test"), "alias.test"),
    ] {
        let (home, squid) = (home_in(&company, &desktop), company.kerberos_proxy());
        let proxy = format!("{name}:{}", squid.port);
        room.login(&home, &["--proxy", &proxy]).succeeds();
        room.serves(&home);
        home.run(&["doctor"])
            .prints_unwrapped(&["Signed in to it with Kerberos."]);
        wait_until("squid to log the user", || squid.logged(USER) > 4);
        // The keeper and `api` each ask once which scheme it wants.
        assert_eq!((squid.logged("407"), squid.logged("407 POST")), (2, 0));
    }
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_script_with_a_dead_proxy_before_squid_needs_no_setting() {
    let (desktop, scripts) = (desktop(), Scripts::start());
    let company = Company::start(&desktop);
    company.get_ticket();
    let (mut home, squid) = (home_in(&company, &desktop), company.mixed_proxy());
    let list = format!("proxy.test_{},proxy.test_{}", free_port(), squid.port);
    let _portal = Portal::start(&desktop, "GNOME", &mut home, &scripts.address(&list));
    let room = Room::secure("cr.test");
    room.login(&home, &[]).succeeds();
    room.serves(&home);
    wait_until("squid to log the user", || squid.logged(USER) > 4);
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn with_no_ticket_nothing_is_sent_and_a_new_one_works_at_once() {
    let desktop = desktop();
    let company = Company::start(&desktop);
    let (home, proxy) = (
        home_in(&company, &desktop),
        StandIn::start(takes_any_ticket),
    );
    let (room, address) = (
        Room::secure("cr.test"),
        format!("proxy.test:{}", proxy.port()),
    );
    let login = || room.login(&home, &["--proxy", &address]);
    login().exits(3).says("no Kerberos ticket").says("kinit");
    company.get_ticket();
    login().succeeds();

    company.lose_ticket();
    proxy.change(takes_any_ticket);
    keep_trying(&home);
    assert_eq!(proxy.credentials(), 0);
    company.get_ticket();
    room.serves(&home);
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_refused_ticket_is_rested_and_a_close_in_mid_sign_in_is_not() {
    let desktop = desktop();
    let company = Company::start(&desktop);
    company.get_ticket();
    let (home, proxy) = (
        home_in(&company, &desktop),
        StandIn::start(takes_any_ticket),
    );
    let (room, address) = (
        Room::secure("cr.test"),
        format!("proxy.test:{}", proxy.port()),
    );
    room.login(&home, &["--proxy", &address]).succeeds();

    proxy.change(|asked| match asked.authorization {
        Some(_) => Response::Close,
        None => Response::demand(&["Negotiate"]),
    });
    keep_trying(&home);
    home.run(&["refresh"])
        .exits(3)
        .says("closed the connection");
    proxy.change(takes_any_ticket);
    room.serves(&home);

    proxy.change(|_| Response::demand(&["Negotiate", "NTLM", "Basic"]));
    home.run(&["api", SAMPLE_PATH])
        .exits(3)
        .says("refused your sign-in (Kerberos)");
    home.run(&["refresh"]).exits(3);
    for _ in 0..10 {
        home.run(&["api", SAMPLE_PATH]).exits(3);
        home.run(&["refresh"]).exits(3);
    }
    // Two refusals, after the call that showed something was wrong.
    assert!(proxy.credentials() <= 3, "{:?}", proxy.asked());
}
