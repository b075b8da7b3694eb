use roomkey_tests::network::{PASSWORD, Socks};

use crate::rig::*;

#[test]
fn a_session_runs_through_socks5_with_a_password() {
    let desktop = desktop();
    for room in [Room::secure("localhost"), Room::plain("127.0.0.1")] {
        let (home, proxy) = (desktop.scratch_home(), Socks::start(&desktop));
        let unnamed = room.login(&home, &["--proxy", &proxy.url]);
        unnamed.exits(3).says("wants a user name and password");
        let wrong = room.login_through(&home, &proxy.url, "wrong");
        wrong.exits(3).says("refused the user name and password");
        assert_eq!(room.server.counters().connections, 0);

        room.login_through(&home, &proxy.url, PASSWORD).succeeds();
        room.serves(&home);
        home.run(&["doctor"])
            .prints_unwrapped(&[&format!("Through {}", proxy.url)]);
        roomkey_tests::programs::wait_until("every connection to be the proxy's", || {
            proxy.tunnels() == room.server.counters().connections
        });
    }
}
