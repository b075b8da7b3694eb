//! The system's proxy, as the real portal gives it.

use roomkey_tests::network::{PASSWORD, Portal, Response, Scripts, StandIn, free_port};

use crate::rig::*;

fn open_proxy() -> StandIn {
    StandIn::start(|_| Response::Tunnel)
}

fn entry(port: u16) -> String {
    format!("127.0.0.1_{port}")
}

fn follows_a_script_whose_first_proxy_is_dead(name: &'static str) {
    let (desktop, scripts, proxy, dead) = (desktop(), Scripts::start(), open_proxy(), free_port());
    let script = scripts.address(&format!("{},{}", entry(dead), entry(proxy.port())));
    let mut home = desktop.scratch_home();
    let _portal = Portal::start(&desktop, name, &mut home, &script);
    let room = Room::secure("cr.test");

    let list = format!("127.0.0.1:{dead}, then 127.0.0.1:{}", proxy.port());
    home.run(&["doctor", "--url", &room.url])
        .prints_unwrapped(&[
            &format!("The proxy script {script} gives {list}."),
            &format!("Through 127.0.0.1:{}", proxy.port()),
            &format!("127.0.0.1:{dead} could not be reached"),
        ]);

    room.login(&home, &[]).succeeds();
    room.serves(&home);
    assert_eq!(proxy.credentials(), 0);
}

#[test]
fn gnomes_script_is_followed_past_a_dead_proxy() {
    follows_a_script_whose_first_proxy_is_dead("GNOME");
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn kdes_script_is_followed_past_a_dead_proxy() {
    follows_a_script_whose_first_proxy_is_dead("KDE");
}

#[test]
fn a_script_that_a_vpn_sets_is_followed_once_the_old_way_fails() {
    let (desktop, scripts, office, vpn) = (desktop(), Scripts::start(), open_proxy(), open_proxy());
    let mut home = desktop.scratch_home();
    let script = |proxy: &StandIn| scripts.address(&entry(proxy.port()));
    let portal = Portal::start(&desktop, "GNOME", &mut home, &script(&office));
    let room = Room::secure("cr.test");
    room.login(&home, &[]).succeeds();

    office.change(|_| Response::Close);
    portal.change_script(&script(&vpn), &vpn.port().to_string());
    home.run(&["refresh"]);
    room.serves(&home);
    assert!(!vpn.asked().is_empty());
}

#[test]
fn a_scripts_proxy_gets_a_password_only_once_it_is_approved_and_no_other_does() {
    let (desktop, scripts) = (desktop(), Scripts::start());
    let guarded = || StandIn::guarded(&["Negotiate", "NTLM", "Basic realm=\"a, b\""]);
    let (ours, strangers) = (guarded(), guarded());
    let script = |proxy: &StandIn| scripts.address(&entry(proxy.port()));
    let mut home = desktop.scratch_home();
    let portal = Portal::start(&desktop, "GNOME", &mut home, &script(&ours));
    let room = Room::secure("cr.test");

    let approval = format!("system+http://127.0.0.1:{}", ours.port());
    room.login(&home, &[]).exits(3).says(&approval);
    assert_eq!(ours.credentials(), 0);
    room.login_through(&home, &approval, PASSWORD).succeeds();
    room.serves(&home);

    ours.change(|_| Response::Close);
    portal.change_script(&script(&strangers), &strangers.port().to_string());
    for _ in 0..3 {
        home.run(&["refresh"]).exits(3);
    }
    assert!(!strangers.asked().is_empty());
    assert_eq!(strangers.credentials(), 0);
}

#[test]
fn a_script_that_is_broken_endless_or_missing_is_named() {
    let scripts = Scripts::start();
    for (name, words) in [
        ("broken", "has an error in it"),
        ("endless", "gave no answer in time"),
        (
            "missing",
            "names no proxy for this server, or could not be fetched",
        ),
    ] {
        let desktop = desktop();
        let (mut home, script) = (desktop.scratch_home(), scripts.address(name));
        let _portal = Portal::start(&desktop, "GNOME", &mut home, &script);
        // A label this long cannot be put in a DNS query, so the look-up fails on this machine.
        let room = Room::plain(&format!("{}.test", "x".repeat(70)));
        let named = format!("The proxy script {script} {words}");
        room.login(&home, &[]).exits(3).says("(DNS)").says(&named);
        home.run(&["doctor", "--url", &room.url])
            .prints_unwrapped(&[&named]);
    }
}
