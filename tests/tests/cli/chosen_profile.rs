//! A profile that was chosen never gives way to the default in silence. Here the default is prod.

use roomkey_simulator::{ECHO_PATH, Endpoint, Simulator};
use roomkey_tests::programs::{Outcome, ScratchHome};

use crate::profiles::dev_and_prod;

fn with_prod_as_default() -> (Simulator, Simulator, ScratchHome) {
    let (dev, prod, home) = dev_and_prod();
    home.run(&["profile", "use", "prod"]).succeeds();
    (dev, prod, home)
}

fn calls(server: &Simulator) -> usize {
    server.requests_to(Endpoint::Echo).len()
}

#[test]
fn a_roomkey_that_exec_runs_acts_on_the_same_profile() {
    let (dev, prod, home) = with_prod_as_default();
    let roomkey = roomkey_tests::programs::program("roomkey");
    let inner = [roomkey.to_str().unwrap(), "api", "-X", "DELETE", ECHO_PATH];
    let mut command = home.roomkey(&[&["exec", "-p", "dev", "--"][..], &inner].concat());
    Outcome::of(&mut command, "").succeeds();
    Outcome::of(command.env("ROOMKEY_PROFILE", "prod"), "").succeeds();
    assert_eq!((calls(&dev), calls(&prod)), (2, 0));
}

#[test]
fn an_empty_name_is_an_error_wherever_the_option_stands() {
    let (_dev, prod, home) = with_prod_as_default();
    let before = prod.counters().requests;
    for arguments in [
        &["-p", "", "api", ECHO_PATH][..],
        &["api", ECHO_PATH, "--profile="],
        &["api", ECHO_PATH, "-p", " "],
        &["logout", "-p", ""],
        &["doctor", "-p", "stage", "--url", &prod.url()],
    ] {
        home.run(arguments).exits(2);
    }
    assert_eq!(prod.counters().requests, before);
}

#[test]
fn the_option_before_the_command_beats_the_variable_too() {
    let (dev, prod, home) = with_prod_as_default();
    let mut command = home.roomkey(&["-p", "dev", "api", ECHO_PATH]);
    Outcome::of(command.env("ROOMKEY_PROFILE", "prod"), "").succeeds();
    assert_eq!((calls(&dev), calls(&prod)), (1, 0));
}

#[test]
fn in_a_shell_that_holds_another_profiles_token_api_asks_which_is_meant() {
    let (dev, prod, mut home) = with_prod_as_default();
    home.set("CONTROL_ROOM_URL", dev.url())
        .set("CONTROL_ROOM_TOKEN", "exported");
    home.run(&["api", ECHO_PATH]).exits(2).says("--profile dev");
    home.run(&["token"])
        .succeeds()
        .says("the default profile is prod");
    assert_eq!(calls(&prod), 0);
    home.run(&["api", ECHO_PATH, "-p", "prod"]).succeeds();
}

#[test]
fn removing_the_default_says_which_profile_takes_its_place() {
    let (_dev, _prod, home) = dev_and_prod();
    home.run(&["profile", "remove", "dev"])
        .succeeds()
        .says("now act on prod");
}

#[test]
fn the_command_that_a_gateway_suggests_names_its_profile() {
    let (_dev, _prod, home) = with_prod_as_default();
    let gateway = home.gateway("dev");
    home.run(&["logout", "-p", "dev"]).succeeds();
    let mut curl = home.command(roomkey_tests::programs::tool("curl"));
    curl.args([
        "-s",
        "-H",
        &format!("X-Authorization: {}", gateway.key),
        &gateway.url,
    ]);
    Outcome::of(&mut curl, "").prints("roomkey login --profile dev");
}
