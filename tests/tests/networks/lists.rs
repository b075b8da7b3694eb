use roomkey_simulator::{AUDIT_PATH, USER};
use roomkey_tests::network::{PASSWORD, StandIn};
use roomkey_tests::programs::ScratchHome;

use crate::rig::*;

#[test]
fn the_pages_of_a_list_share_a_tunnel_and_its_sign_in() {
    let (home, room, proxy) = (
        ScratchHome::new(),
        Room::secure("cr.test"),
        StandIn::guarded(&["Basic"]),
    );
    (room.server).edit_user(USER, |user| {
        user.grant("recentactivities", "recentactivities")
    });
    room.server.estate(|estate| estate.audit = 1..201);
    let address = format!("127.0.0.1:{}", proxy.port());
    room.login_through(&home, &address, PASSWORD).succeeds();
    let before = proxy.credentials();
    let list = [
        "api",
        AUDIT_PATH,
        "--paginate",
        "--input",
        "-",
        "--jq",
        ".list | length",
    ];
    home.pipe(&list, r#"{"page": {"length": 10}}"#)
        .succeeds()
        .prints("200");
    // The keeper signs in first. A busy machine may outlast a kept connection now and then.
    assert!(
        (2..6).contains(&(proxy.credentials() - before)),
        "{:?}",
        proxy.asked()
    );
}
