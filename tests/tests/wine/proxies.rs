//! WinHTTP and SSPI, as far as Wine has them. They run where there is only loopback.

use std::path::PathBuf;

use roomkey_simulator::{API_KEY, Certificate, SAMPLE_PATH, Simulator, Switches};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::http;
use roomkey_tests::network::{Asked, Company, PASSWORD, Response, Scripts, StandIn, USER};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::prefix::{Prefix, package};

const SETTINGS: &str = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";
const HAS_SCRIPT: u32 = 4;
const DETECTS: u32 = 8;
/// NTLM's second message, for the domain CORP, with a fixed nonce.
const CHALLENGE: &str = "NTLM TlRMTVNTUAACAAAACAAIADAAAAAFgolgAQIDBAUGBwgAAAAAAAAAABwAHAA4\
    AAAAQwBPAFIAUAACAAgAQwBPAFIAUAABAAgAQwBPAFIAUAAAAAAA";

struct Pc {
    windows: Prefix,
    program: PathBuf,
    server: Simulator,
    certificate: Certificate,
}

impl Pc {
    fn in_domain_of(company: &Company) -> Self {
        let (mut windows, certificate) = (Prefix::new(), Certificate::self_signed());
        windows.variables.extend(company.variables());
        windows
            .variables
            .extend([("NO_PROXY", "".into()), ("ROOMKEY_NO_TRAY", "1".into())]);
        Self {
            windows,
            program: package("ROOMKEY_WINDOWS_PROGRAM"),
            server: Simulator::start_tls(Switches::default(), &certificate).unwrap(),
            certificate,
        }
    }

    /// Writes the record that Windows' settings page writes.
    fn set_proxy(&self, flags: u32, script: &str) {
        let numbers = [0x46, 1, flags | 1, 0, 0, script.len() as u32].map(u32::to_le_bytes);
        let record = [numbers.as_flattened(), script.as_bytes(), &[0; 32]].concat();
        let digits: String = record.iter().map(|byte| format!("{byte:02x}")).collect();
        let key = format!(r"HKCU\{SETTINGS}\Connections");
        (self.windows).set_value(&key, "DefaultConnectionSettings", "REG_BINARY", &digits);
    }

    /// Wine's NTLM takes the signed-in user from such an entry.
    fn set_windows_password(&self, password: &str) {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/wine/domain_password.c");
        let program = self.windows.profile("domain_password.exe");
        let mut compiler = self.windows.command("x86_64-w64-mingw32-gcc");
        Outcome::of(compiler.args(["-municode", source, "-o"]).arg(&program), "").succeeds();
        let user = format!(r"CORP\{USER}");
        self.windows
            .run(program, &["proxy.test", &user, password])
            .succeeds();
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        self.windows.run(&self.program, arguments)
    }

    fn login(&self, options: &[&str]) -> Outcome {
        self.login_with(options, API_KEY)
    }

    fn login_with(&self, options: &[&str], input: &str) -> Outcome {
        let url = format!("https://cr.test:{}", self.server.port());
        let login = [
            "login",
            "--api-key-stdin",
            "--user",
            roomkey_simulator::USER,
        ];
        let server = ["--url", &url, "--pin", self.certificate.fingerprint()];
        (self.windows).pipe(
            &self.program,
            &[&login[..], &server, options].concat(),
            input,
        )
    }

    #[track_caller]
    fn works_and_doctor_says(&self, all: &[&str]) {
        self.run(&["refresh"]).succeeds();
        self.run(&["api", SAMPLE_PATH]).succeeds();
        let gateway = self.run(&["gateway", "--json"]).succeeds().json();
        let [url, key] = ["url", "key"].map(|field| gateway[field].as_str().unwrap());
        assert_eq!(http::status(url, SAMPLE_PATH, key), Some(200));
        self.run(&["doctor"]).prints_unwrapped(all);
    }
}

fn desktop() -> Desktop {
    Desktop::with(Parts::HEADLESS).unwrap()
}

fn ntlm(asked: &Asked, after_the_answer: Response) -> Response {
    match asked.ntlm_kind() {
        Some(1) => Response::demand(&[CHALLENGE]),
        Some(_) => after_the_answer,
        None => Response::demand(&["NTLM"]),
    }
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_script_negotiate_and_ntlm_need_no_setting() {
    let (desktop, scripts) = (desktop(), Scripts::start());
    let company = Company::start(&desktop);
    let pc = Pc::in_domain_of(&company);
    let (mixed, only_ntlm) = (company.mixed_proxy(), company.ntlm_proxy());
    let script = |port: u16| scripts.address(&format!("proxy.test_{port}"));

    company.get_ticket();
    pc.set_proxy(HAS_SCRIPT, &script(mixed.port));
    pc.login(&[]).succeeds();
    pc.works_and_doctor_says(&[&script(mixed.port), "with Kerberos"]);

    eprintln!("the script changes, to a proxy that takes only NTLM");
    pc.set_windows_password(PASSWORD);
    pc.set_proxy(HAS_SCRIPT, &script(only_ntlm.port));
    pc.works_and_doctor_says(&[&script(only_ntlm.port), "with NTLM"]);

    eprintln!("with no ticket, Negotiate falls back to NTLM");
    company.lose_ticket();
    pc.set_proxy(HAS_SCRIPT, &script(mixed.port));
    pc.works_and_doctor_says(&["with NTLM"]);
    wait_until("both to log the user", || {
        mixed.logged(USER) > 4 && only_ntlm.logged(USER) > 2
    });

    eprintln!("a script that fails is named, and the way is direct");
    for (name, words) in [
        ("missing", "could not be fetched"),
        ("endless", "no answer in time"),
    ] {
        pc.set_proxy(HAS_SCRIPT, &scripts.address(name));
        pc.works_and_doctor_says(&[&scripts.address(name), words]);
    }
    assert_eq!(pc.server.counters().sign_ins, 1);
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn the_machines_proxy_is_used_and_a_changed_windows_password_is_not_hammered() {
    let desktop = desktop();
    let company = Company::start(&desktop);
    let pc = Pc::in_domain_of(&company);
    let proxy = StandIn::start(|asked| ntlm(asked, Response::Tunnel));
    pc.set_windows_password(PASSWORD);
    pc.set_proxy(0, "");
    let policy = format!(
        r"HKLM\{}",
        SETTINGS.replace("Software", r"Software\Policies")
    );
    pc.windows
        .set_value(&policy, "ProxySettingsPerUser", "REG_DWORD", "0");
    let (key, address) = (
        format!(r"HKLM\{SETTINGS}"),
        format!("proxy.test:{}", proxy.port()),
    );
    pc.windows.set_value(&key, "ProxyEnable", "REG_DWORD", "1");
    pc.windows
        .set_value(&key, "ProxyServer", "REG_SZ", &address);
    pc.login(&[]).succeeds();
    pc.works_and_doctor_says(&[&address, "with NTLM"]);

    proxy.change(|asked| ntlm(asked, Response::Close));
    for _ in 0..4 {
        pc.run(&["refresh"]).exits(3).says("closed the connection");
    }
    eprintln!("a proxy that knows this PC lets it in at the opening message");
    proxy.change(|_| Response::Tunnel);
    pc.works_and_doctor_says(&[]);

    proxy.change(|asked| ntlm(asked, Response::demand(&["Negotiate", "NTLM"])));
    for _ in 0..5 {
        pc.run(&["api", SAMPLE_PATH])
            .exits(3)
            .says("refused your sign-in (NTLM)");
        pc.run(&["refresh"]).exits(3);
    }
    let answers = proxy
        .asked()
        .iter()
        .filter(|it| it.ntlm_kind() == Some(3))
        .count();
    assert!(answers <= 3, "{answers}");

    eprintln!("squid judges a password that the profile gives");
    let squid = company.ntlm_proxy();
    let (address, user) = (
        format!("proxy.test:{}", squid.port),
        format!(r"CORP\{USER}"),
    );
    let options = [
        "--proxy",
        &address,
        "--proxy-user",
        &user,
        "--proxy-password-stdin",
    ];
    let login = |password| pc.login_with(&options, &format!("{password}\n{API_KEY}"));
    login("wrong")
        .exits(3)
        .says("refused the user name and password");
    login(PASSWORD).succeeds();
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn a_detected_proxy_gets_kerberos_and_no_ntlm_until_it_is_approved() {
    let desktop = desktop();
    let company = Company::start(&desktop);
    let pc = Pc::in_domain_of(&company);
    let proxy = StandIn::start(|asked| match asked.ntlm_kind() {
        None if asked.authorization.is_some() => Response::Tunnel,
        None => Response::demand(&["Negotiate", "NTLM"]),
        Some(1) if asked.authorization.as_ref().unwrap().starts_with("Neg") => {
            Response::demand(&["Negotiate", "NTLM"])
        }
        Some(_) => ntlm(asked, Response::Tunnel),
    });
    let _wpad = Scripts::announce(&format!("proxy.test_{}", proxy.port()));
    pc.set_windows_password(PASSWORD);
    pc.set_proxy(DETECTS, "");

    company.get_ticket();
    pc.login(&[]).succeeds();
    pc.works_and_doctor_says(&["found by automatic detection", "with Kerberos"]);

    company.lose_ticket();
    let approval = format!("system+http://proxy.test:{}", proxy.port());
    pc.run(&["api", SAMPLE_PATH]).exits(3).says(&approval);
    pc.run(&["refresh"]).exits(3).says(&approval);
    assert!(proxy.asked().iter().all(|it| it.ntlm_kind().is_none()));
    pc.login(&["--proxy", &approval]).succeeds();
    pc.works_and_doctor_says(&["with NTLM"]);
}

#[test]
#[ignore = "run by `cargo xtask test-networks`"]
fn edges_own_proxy_is_followed_and_its_alias_gets_kerberos_before_ntlm() {
    let (desktop, scripts) = (desktop(), Scripts::start());
    let company = Company::start(&desktop);
    let (pc, proxy) = (Pc::in_domain_of(&company), StandIn::guarded(&["Negotiate"]));
    company.get_ticket();
    pc.set_windows_password(PASSWORD);
    pc.set_proxy(0, "");
    let set_policy = |settings: serde_json::Value| {
        let key = r"HKLM\Software\Policies\Microsoft\Edge";
        (pc.windows).set_value(key, "ProxySettings", "REG_SZ", &settings.to_string());
    };
    // The realm knows this name, and not the one that DNS says it stands for.
    let address = format!("balancer.test:{}", proxy.port());
    set_policy(serde_json::json!({"ProxyMode": "fixed_servers", "ProxyServer": address}));
    pc.login(&[]).succeeds();
    pc.works_and_doctor_says(&[&address, "with Kerberos"]);
    assert!(proxy.asked().iter().all(|it| it.ntlm_kind().is_none()));

    let script = scripts.address(&format!("proxy.test_{}", proxy.port()));
    set_policy(serde_json::json!({"ProxyMode": "pac_script", "ProxyPacUrl": script}));
    pc.works_and_doctor_says(&[&script]);

    let of_windows = scripts.address(&format!("alias.test_{}", proxy.port()));
    pc.set_proxy(HAS_SCRIPT, &of_windows);
    pc.works_and_doctor_says(&[&of_windows]);
}
