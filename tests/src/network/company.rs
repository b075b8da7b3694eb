//! A Kerberos realm and real squid proxies. They need the names of tests/src/network/enter.sh.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::servers::wait_for_port;
use super::{PASSWORD, USER, free_port};
use crate::desktop::{Desktop, Process};
use crate::programs::Outcome;

pub struct Company<'a> {
    desktop: &'a Desktop,
    folder: TempDir,
    _kdc: Option<Process>,
}

pub struct Squid {
    pub port: u16,
    log: PathBuf,
    _process: Process,
}

impl<'a> Company<'a> {
    /// The user has no ticket yet.
    pub fn start(desktop: &'a Desktop) -> Self {
        assert!(
            std::env::var_os("ROOMKEY_TEST_NETWORK").is_some(),
            "Run these with `cargo xtask test-networks`."
        );
        let folder = TempDir::with_prefix_in("company-", "/tmp").expect("a temporary folder");
        // squid gives root up, and must still read and write here.
        fs::set_permissions(&folder, Permissions::from_mode(0o777)).expect("the folder is ours");
        let mut company = Self {
            desktop,
            folder,
            _kdc: None,
        };
        let (port, here) = (free_port(), company.folder.path().display());
        let settings = format!(
            "[libdefaults]\ndefault_realm = CORP.TEST\ndns_lookup_kdc = false\nrdns = false\n\
             dns_canonicalize_hostname = false\nqualify_shortname = \"\"\n\
             [realms]\nCORP.TEST = {{\nkdc = 127.0.0.1:{port}\ndatabase_name = {here}/principals\n\
             key_stash_file = {here}/stash\n}}\n\
             [kdcdefaults]\nkdc_listen = 127.0.0.1:{port}\nkdc_tcp_listen = 127.0.0.1:{port}\n"
        );
        company.write("krb5.conf", &settings);
        company.write("smb.conf", "");
        company.run("kdb5_util create -s -P master", "");
        company.run(&format!("kadmin.local addprinc -pw {PASSWORD} {USER}"), "");
        company.run("kadmin.local addprinc -randkey HTTP/proxy.test", "");
        company.run("kadmin.local addprinc -randkey HTTP/balancer.test", "");
        company.run("kadmin.local ktadd -k keytab HTTP/proxy.test", "");
        company.run("chmod 644 keytab", "");
        let mut kdc = (desktop.spawn(&mut company.command("krb5kdc -n"))).expect("the KDC starts");
        wait_for_port(&mut kdc, port);
        company._kdc = Some(kdc);
        company
    }

    /// What makes a program a member of the realm.
    pub fn variables(&self) -> [(&'static str, PathBuf); 4] {
        [
            ("KRB5_CONFIG", "krb5.conf"),
            ("KRB5_KDC_PROFILE", "krb5.conf"),
            ("KRB5CCNAME", "tickets"),
            ("KRB5RCACHEDIR", ""),
        ]
        .map(|(name, file)| (name, self.folder.path().join(file)))
    }

    pub fn get_ticket(&self) {
        self.run(&format!("kinit {USER}"), PASSWORD);
    }

    pub fn lose_ticket(&self) {
        self.run("kdestroy", "");
    }

    pub fn kerberos_proxy(&self) -> Squid {
        self.squid(&format!("negotiate program {}", self.kerberos_helper()))
    }

    /// It closes the connection after its first 407.
    pub fn ntlm_proxy(&self) -> Squid {
        let helper = self.ntlm_helper();
        self.squid(&format!(
            "ntlm program {helper}\nauth_param ntlm keep_alive off"
        ))
    }

    /// Negotiate, with Kerberos or NTLM inside, and NTLM by itself.
    pub fn mixed_proxy(&self) -> Squid {
        let (kerberos, ntlm) = (self.kerberos_helper(), self.ntlm_helper());
        self.squid(&format!(
            "negotiate program /usr/lib/squid/negotiate_wrapper_auth --ntlm {ntlm} --kerberos {kerberos}\n\
             auth_param ntlm program {ntlm}"
        ))
    }

    fn kerberos_helper(&self) -> String {
        let here = self.folder.path().display();
        format!("/usr/lib/squid/negotiate_kerberos_auth -k {here}/keytab -s GSS_C_NO_NAME")
    }

    /// Given a password, Samba's helper checks answers itself, with no domain.
    fn ntlm_helper(&self) -> String {
        let here = self.folder.path().display();
        format!(
            "/usr/bin/ntlm_auth --configfile={here}/smb.conf --username={USER} --domain=CORP \
             --password={PASSWORD} --helper-protocol=squid-2.5-ntlmssp"
        )
    }

    fn squid(&self, scheme: &str) -> Squid {
        let (port, here) = (free_port(), self.folder.path().display());
        let settings = format!(
            "auth_param {scheme}\nacl known proxy_auth REQUIRED\nhttp_access allow known\n\
             http_port 127.0.0.1:{port}\nvisible_hostname proxy.test\npinger_enable off\n\
             cache deny all\ncache_mem 0\nmax_filedescriptors 1024\npid_filename none\n\
             netdb_filename none\nlogformat brief %>Hs %rm %un\n\
             access_log stdio:{here}/{port}.log brief\ncache_log {here}/{port}.notes\n"
        );
        self.write(&format!("{port}.conf"), &settings);
        let mut command = self.command(&format!("squid -N -n rig{port} -f {here}/{port}.conf"));
        let mut process = self.desktop.spawn(&mut command).expect("squid starts");
        wait_for_port(&mut process, port);
        Squid {
            port,
            log: self.folder.path().join(format!("{port}.log")),
            _process: process,
        }
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = self.desktop.command(words.next().unwrap_or_default());
        command
            .args(words)
            .envs(self.variables())
            .current_dir(&self.folder);
        command
    }

    fn run(&self, line: &str, input: &str) {
        Outcome::of(&mut self.command(line), input).succeeds();
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).expect("the folder is ours");
    }
}

impl Squid {
    /// How many lines of its log hold `words`. Each is a status, a method and a user.
    pub fn logged(&self, words: &str) -> usize {
        let log = fs::read_to_string(&self.log).unwrap_or_default();
        log.lines().filter(|line| line.contains(words)).count()
    }
}
