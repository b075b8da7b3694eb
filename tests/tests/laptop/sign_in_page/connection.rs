use roomkey_simulator::{Certificate, Fault, Simulator};
use roomkey_tests::tinyproxy::Tinyproxy;

use super::*;

fn on_tls<'a>(laptop: &'a Laptop, name: &'a str, certificate: &Certificate) -> Account<'a> {
    let server = Simulator::start_tls(Switches::default(), certificate).unwrap();
    server.serve_web_app(WebApp::default()).unwrap();
    laptop.account_on(name, server)
}

#[test]
fn the_page_trusts_what_the_profile_does_and_no_window_opens_otherwise() {
    let laptop = Laptop::with_tray();
    let (self_signed, private) = (Certificate::self_signed(), Certificate::private_ca());
    let pinned = on_tls(&laptop, "pinned", &self_signed);
    on_page(&pinned, &[], "", || {}).exits(3).says("--pin");
    let pin = ["--pin", self_signed.fingerprint()];
    on_page(&pinned, &pin, "", || pass_provider(&laptop)).succeeds();

    let company = on_tls(&laptop, "company", &private);
    let file = laptop.home.path().join("company.cer");
    std::fs::write(&file, private.ca_der()).unwrap();
    let ca_file = ["--ca-file", file.to_str().unwrap()];
    on_page(&company, &ca_file, "", || pass_provider(&laptop)).succeeds();
}

#[test]
fn a_certificate_that_changes_or_an_untrusted_provider_ends_the_sign_in_plainly() {
    let laptop = Laptop::with_tray();
    let certificate = Certificate::self_signed();
    let dev = on_tls(&laptop, "dev", &certificate);
    let pin = ["--pin", certificate.fingerprint()];
    let untrusted = Simulator::start_tls(Switches::default(), &Certificate::self_signed()).unwrap();
    dev.server
        .fail_once(Endpoint::Page, Fault::Redirect(untrusted.url()));
    on_page(&dev, &pin, "", || {})
        .exits(3)
        .says("does not trust");
    assert_eq!(untrusted.counters().requests, 0);

    on_page(&dev, &pin, "", || {
        laptop.desktop.wait_for_window(PROVIDER).unwrap();
        dev.server.set_certificate(&Certificate::self_signed());
        pass_provider(&laptop);
    })
    .exits(3)
    .says("does not trust");
    assert!(dev.server.tokens().is_empty());
}

#[test]
fn the_page_goes_through_the_profiles_proxy_with_its_password() {
    let laptop = Laptop::with_tray();
    let certificate = Certificate::self_signed();
    let dev = on_tls(&laptop, "dev", &certificate);
    let proxy = Tinyproxy::in_front_of(&dev.server, "right");
    let pin = ["--pin", certificate.fingerprint()];
    on_page(&dev, &proxy.options_with(&pin), "right\n", || {
        pass_provider(&laptop)
    })
    .succeeds();
    assert!(proxy.tunnels() >= dev.server.counters().connections);
}
