//! The made-up accounts in the fixtures. Past releases' files depend on every value here.

use roomkey_simulator::{Simulator, Switches, TokenForm, User};

/// Secrets are bound to their server's address, so the port cannot be a free one of the moment.
const PORT: u16 = 18360;
pub const URL: &str = "http://127.0.0.1:18360";
pub const GATEWAY_PORT: u16 = 18361;

pub const KEY_USER: &str = "developer";
pub const API_KEY: &str = r"Made\Up$Key`0123456789:abcdefghijklmnopqr";
pub const PASSWORD_USER: &str = r"CORP\prüfer";
pub const PASSWORD: &str = r#" made up: "pä\ss" "#;
pub const REJECTED_USER: &str = "tester";

pub const PROXY: &str = "http://127.0.0.1:18362";
pub const PROXY_USER: &str = r"CORP\proxy-user";
pub const PROXY_PASSWORD: &str = "made-up proxy password";
pub const CA_FILE: &str = "/etc/ssl/certs/ca-certificates.crt";
pub const CHANGED_PATH: &str = "/v2/repository/files/999999";
pub const SHORTCUT: &str = "Ctrl+Alt+T";

/// Its tokens are too long for one keyring entry.
pub fn server() -> Simulator {
    let switches = Switches {
        token_form: TokenForm::Padded(6000),
        ..Switches::default()
    };
    let server = Simulator::start_on(PORT, switches, None).expect("the fixtures' port is free");
    for name in [KEY_USER, PASSWORD_USER, REJECTED_USER] {
        server.add_user(User {
            api_key: API_KEY.into(),
            password: PASSWORD.into(),
            ..User::new(name)
        });
    }
    server
}
