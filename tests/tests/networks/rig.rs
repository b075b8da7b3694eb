//! A server by the name `cr.test`, and the things a user does with it.

use roomkey_simulator::{API_KEY, Certificate, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::desktop::{Desktop, Parts};
use roomkey_tests::http;
use roomkey_tests::programs::{Outcome, ScratchHome, wait_until};

pub fn desktop() -> Desktop {
    Desktop::with(Parts::HEADLESS).unwrap()
}

pub struct Room {
    pub server: Simulator,
    pub url: String,
    pub pin: String,
}

impl Room {
    pub fn secure(host: &str) -> Self {
        let certificate = Certificate::self_signed();
        let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
        Self {
            url: format!("https://{host}:{}", server.port()),
            pin: certificate.fingerprint().into(),
            server,
        }
    }

    pub fn plain(host: &str) -> Self {
        let server = Simulator::start(Switches::default()).unwrap();
        Self {
            url: format!("http://{host}:{}", server.port()),
            pin: String::new(),
            server,
        }
    }

    pub fn login(&self, home: &ScratchHome, options: &[&str]) -> Outcome {
        self.send(home, options, API_KEY)
    }

    pub fn login_through(&self, home: &ScratchHome, proxy: &str, password: &str) -> Outcome {
        let user = roomkey_tests::network::USER;
        let options = [
            "--proxy",
            proxy,
            "--proxy-user",
            user,
            "--proxy-password-stdin",
        ];
        self.send(home, &options, &format!("{password}\n{API_KEY}"))
    }

    fn send(&self, home: &ScratchHome, options: &[&str], input: &str) -> Outcome {
        let login = ["login", "--api-key-stdin", "--allow-http", "--user", USER];
        let server = ["--url", &self.url, "--pin", &self.pin];
        home.pipe(&[&login[..], &server, options].concat(), input)
    }

    /// Rotations on demand and by the clock, `api` and the gateway, all on the one sign-in.
    pub fn serves(&self, home: &ScratchHome) {
        let lasting = |seconds| {
            let lifetime = std::time::Duration::from_secs(seconds);
            self.server.switch(|switches| switches.lifetime = lifetime);
        };
        lasting(6);
        home.run(&["refresh"]).succeeds();
        lasting(1200);
        let before = self.server.counters().refreshes;
        wait_until("a rotation", || self.server.counters().refreshes > before);

        home.pipe(&["api", SAMPLE_PATH, "--input", "-"], "{}")
            .succeeds();
        assert_eq!(gateway_status(home), Some(200));
        let calls = self.server.requests();
        let calls = calls.iter().filter(|seen| seen.target == SAMPLE_PATH);
        let leaked = |seen: &roomkey_simulator::Seen| seen.header("proxy-authorization").is_some();
        assert_eq!(calls.map(leaked).collect::<Vec<_>>(), [false; 2]);
        assert!(self.server.is_live(&home.token()));
        let seen = self.server.counters();
        assert_eq!((seen.sign_ins, seen.failed_sign_ins), (1, 0));
    }
}

pub fn gateway_status(home: &ScratchHome) -> Option<u16> {
    let printed = home.run(&["gateway", "--json"]).succeeds().json();
    let [url, key] = ["url", "key"].map(|field| printed[field].as_str().unwrap());
    http::status(url, SAMPLE_PATH, key)
}

/// What a script's loop and a user would try while the proxy says no.
pub fn keep_trying(home: &ScratchHome) {
    for _ in 0..5 {
        home.run(&["api", SAMPLE_PATH]).exits(3);
        home.run(&["refresh"]).exits(3);
        assert!(matches!(gateway_status(home), Some(502 | 503)));
    }
}
