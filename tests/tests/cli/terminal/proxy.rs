use roomkey_simulator::{API_KEY, Certificate, Simulator, Switches, USER};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::network::{self, Portal, Scripts, StandIn};

use super::Terminal;

#[test]
fn a_terminal_asks_before_a_scripts_proxy_gets_a_password() {
    let (desktop, scripts) = (Desktop::with(Parts::HEADLESS).unwrap(), Scripts::start());
    let proxy = StandIn::guarded(&["Basic realm=\"office\""]);
    let script = scripts.address(&format!("127.0.0.1_{}", proxy.port()));
    let mut home = desktop.scratch_home();
    let _portal = Portal::start(&desktop, "GNOME", &mut home, &script);
    let certificate = Certificate::self_signed();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let (port, pin) = (server.port(), certificate.fingerprint());
    let terminal = Terminal::bash(&home);

    terminal.run(&format!(
        "roomkey login --url https://cr.test:{port} --pin {pin}"
    ));
    terminal.expect("Generate API-Key").press("Enter");
    terminal.expect("User name:").enter(USER);
    terminal.expect("API key: (hidden)").enter_hidden(API_KEY);
    terminal.expect("Is it your company's proxy?").enter("y");
    terminal.expect("Proxy user:").enter(network::USER);
    terminal.expect("Proxy password for");
    assert_eq!(proxy.credentials(), 0);
    terminal.enter_hidden(network::PASSWORD).expect("exit=0");
    assert!(server.is_live(&home.token()));
}
