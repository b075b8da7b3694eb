//! A proxy's password is usually the Windows one, so its refusals can lock an account too.

use std::time::Duration;

use roomkey_simulator::{API_KEY, Certificate, SAMPLE_PATH, Simulator, Switches};
use roomkey_tests::http;
use roomkey_tests::network::{Response, StandIn};
use roomkey_tests::programs::wait_until;

use crate::rig::{A_WHILE, Account, Laptop};

const PROFILES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

fn behind<'a>(laptop: &'a Laptop, name: &'a str, proxy: &StandIn) -> Account<'a> {
    let certificate = Certificate::self_signed();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let account = laptop.account_on(name, server);
    let url = format!("http://127.0.0.1:{}", proxy.port());
    let options = [
        ["--api-key-stdin", "--proxy-password-stdin"],
        ["--proxy", &url],
        ["--proxy-user", "developer"],
        ["--pin", certificate.fingerprint()],
    ];
    account
        .login(&options.concat(), format!("old\n{API_KEY}"))
        .succeeds();
    account
}

fn change_password(proxy: &StandIn, refuses_after: Duration) {
    proxy.change(move |_| Response::SlowDemand(refuses_after, vec!["Basic".into()]));
}

fn at_once<T: Sync>(each: &[T], act: impl Fn(&T) + Sync) {
    std::thread::scope(|scope| {
        for one in each {
            scope.spawn(|| act(one));
        }
    });
}

#[test]
fn six_profiles_cost_two_refusals_however_slowly_the_proxy_refuses() {
    // The last is longer than Roomkey waits for a connection.
    at_once(&[0, 2, 20], |seconds| {
        let (laptop, proxy) = (Laptop::with_agent(), StandIn::guarded(&["Basic"]));
        let accounts = PROFILES.map(|name| behind(&laptop, name, &proxy));
        change_password(&proxy, Duration::from_secs(*seconds));
        at_once(&accounts, |account| {
            drop(account.run(&["refresh"]).exits(3))
        });
        wait_until("the refusals to be counted", || {
            let said = accounts[0].run(&["refresh"]).exits(3).stderr;
            said.contains("refused the user name and password")
        });
        at_once(&accounts, |account| {
            drop(account.run(&["refresh"]).exits(3))
        });
        std::thread::sleep(A_WHILE);
        assert_eq!(proxy.credentials(), 2, "refused after {seconds} s");
    });
}

#[test]
fn calls_that_start_together_just_after_a_good_one_cost_two_refusals() {
    let (laptop, proxy) = (Laptop::with_agent(), StandIn::guarded(&["Basic"]));
    let dev = behind(&laptop, "dev", &proxy);
    let gateway = laptop.home.gateway("dev");
    dev.run(&["api", SAMPLE_PATH]).succeeds();

    change_password(&proxy, Duration::from_millis(300));
    at_once(&[(); 8], |()| {
        dev.run(&["api", SAMPLE_PATH]).exits(3).says("proxy");
        assert_eq!(
            http::status(&gateway.url, SAMPLE_PATH, &gateway.key),
            Some(502)
        );
    });
    assert_eq!(proxy.credentials(), 2);
}

#[test]
fn a_refusal_that_a_call_meets_by_itself_is_counted() {
    let (laptop, proxy) = (Laptop::with_agent(), StandIn::guarded(&["Basic"]));
    let dev = behind(&laptop, "dev", &proxy);

    // The password changes between the keeper's sign-in to the proxy and the command's own.
    let accepted = std::sync::atomic::AtomicBool::new(false);
    proxy.change(
        move |_| match accepted.swap(true, std::sync::atomic::Ordering::SeqCst) {
            false => Response::Tunnel,
            true => Response::demand(&["Basic"]),
        },
    );
    for _ in 0..4 {
        dev.run(&["api", SAMPLE_PATH])
            .exits(3)
            .says("refused the user name and password");
    }
    assert_eq!(proxy.credentials(), 1 + 2);
}
