//! The administrator's side: the files in the /etc that enter.sh has made.

use std::fs;
use std::path::Path;

use roomkey_tests::programs::{ScratchHome, wait_until};

pub const POLICY: &str = "/etc/roomkey/policy.toml";

pub struct Etc(());

impl Etc {
    /// With no policy and no host, whatever the machine or an earlier test had.
    pub fn new() -> Self {
        let is_private = std::env::var_os("ROOMKEY_TEST_POLICY").is_some();
        assert!(is_private, "Run these with `cargo xtask test-policy`.");
        for folder in [
            "/etc/roomkey",
            "/etc/chromium/policies",
            "/etc/chromium/native-messaging-hosts",
            "/etc/opt/chrome",
            "/etc/opt/edge",
            "/usr/lib/mozilla/native-messaging-hosts",
        ] {
            let _ = fs::remove_dir_all(folder);
        }
        Self(())
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::create_dir_all(Path::new(file).parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }

    /// Returns once the running keeper has taken the change up.
    #[track_caller]
    pub fn change_policy(&self, home: &ScratchHome, text: &str) {
        let before = home.snapshot().policy;
        self.write(POLICY, text);
        wait_until("the policy to change", || home.snapshot().policy != before);
    }
}
