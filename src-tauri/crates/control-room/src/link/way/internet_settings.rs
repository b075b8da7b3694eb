//! Windows' proxy settings. The HTTP library would speak TLS to an `https=host:port` entry, and
//! knows neither `<local>` nor most wildcards.

use roomkey_policy::internal::BrowserPolicy;
use url::Url;

use super::exceptions::block_holds;

#[derive(Debug, Default)]
#[cfg_attr(not(windows), expect(dead_code))]
pub(super) struct InternetSettings {
    /// `host:port`, or entries such as `https=host:port`. Empty when the proxy is off.
    pub servers: String,
    pub bypass: String,
    pub script: Option<String>,
    /// "Automatically detect settings".
    pub detects: bool,
}

impl InternetSettings {
    /// The script or the servers that a browser's policy names, if it names any.
    pub fn of_browser(policy: &BrowserPolicy) -> Option<Self> {
        let together = policy.get("ProxySettings");
        // The older policies, one for each field, count only without that one.
        let text = |name: &str| {
            let value = together.as_object().map(|_| together[name].clone());
            let value = value.unwrap_or_else(|| policy.get(name));
            Some(value.as_str()?.trim().to_owned()).filter(|it| !it.is_empty())
        };
        match text("ProxyMode")?.as_str() {
            "pac_script" => Some(Self {
                script: Some(text("ProxyPacUrl")?),
                ..Self::default()
            }),
            "fixed_servers" => Some(Self {
                servers: text("ProxyServer")?,
                bypass: text("ProxyBypassList").unwrap_or_default(),
                ..Self::default()
            }),
            _ => None,
        }
    }

    pub fn proxy_for(&self, server: &Url) -> Option<&str> {
        self.proxies_for(server).next()
    }

    /// Those for the server's scheme come first.
    pub fn proxies_for(&self, server: &Url) -> impl Iterator<Item = &str> {
        let is_used = !entries(&self.bypass).any(|rule| bypasses(rule, server));
        let for_scheme = entries(&self.servers)
            .filter_map(|entry| entry.split_once('='))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case(server.scheme()))
            .map(|(_, address)| address);
        let for_all = entries(&self.servers).filter(|entry| !entry.contains('='));
        for_scheme.chain(for_all).filter(move |_| is_used)
    }
}

fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.split([';', ',', ' ', '\t', '\r', '\n'])
        .filter(|entry| !entry.is_empty())
}

fn bypasses(rule: &str, server: &Url) -> bool {
    let rule = rule.to_ascii_lowercase();
    let host = server.host_str().unwrap_or_default();
    if rule == "<local>" {
        return !host.contains(['.', ':']);
    }
    let pattern = match rule.split_once("://") {
        Some((scheme, _)) if scheme != server.scheme() => return false,
        Some((_, rest)) => rest.trim_end_matches('/'),
        None => &rule,
    };
    (pattern.starts_with('.') && host.ends_with(pattern))
        || block_holds(pattern, server)
        || matches(pattern, host)
        || matches(pattern, &crate::link::proxy::host_and_port(server))
}

fn matches(pattern: &str, text: &str) -> bool {
    match pattern.split_once('*') {
        None => pattern == text,
        Some((start, rest)) => text
            .strip_prefix(start)
            .is_some_and(|text| (0..=text.len()).any(|skip| matches(rest, &text[skip..]))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(servers: &str, bypass: &str, server: &str) -> Option<String> {
        let settings = InternetSettings {
            servers: servers.into(),
            bypass: bypass.into(),
            ..InternetSettings::default()
        };
        let proxy = settings.proxy_for(&server.parse().unwrap());
        proxy.map(str::to_owned)
    }

    #[test]
    fn a_per_protocol_entry_names_the_servers_scheme_not_the_proxys() {
        let servers = "http=a:80;https=b:8080;socks=c:1080";
        assert_eq!(chosen(servers, "", "https://cr.test").unwrap(), "b:8080");
        assert_eq!(chosen(servers, "", "http://cr.test").unwrap(), "a:80");
        assert_eq!(chosen("http=a:80", "", "https://cr.test"), None);
        assert_eq!(chosen("a:80", "", "https://cr.test").unwrap(), "a:80");
    }

    #[test]
    fn a_browsers_policy_names_a_script_or_servers_in_either_of_its_forms() {
        use serde_json::json;
        let read = |values| InternetSettings::of_browser(&BrowserPolicy::new("Edge", values));
        let server = "https://cr.test".parse().unwrap();
        let fixed = json!({"ProxyMode": "fixed_servers", "ProxyServer": "http=a:1;https=b:2"});
        for values in [json!({"ProxySettings": fixed.to_string()}), fixed.clone()] {
            assert_eq!(read(values).unwrap().proxy_for(&server), Some("b:2"));
        }
        let script = json!({"ProxyMode": "pac_script", "ProxyPacUrl": "http://pac.test/p.pac"});
        let both = json!({"ProxySettings": script, "ProxyMode": "direct"});
        assert_eq!(read(both).unwrap().script.unwrap(), "http://pac.test/p.pac");
        assert!(read(json!({"ProxyMode": "system", "ProxyServer": "a:1"})).is_none());
    }

    #[test]
    fn the_bypass_list_is_read_as_windows_reads_it() {
        for (bypass, server, direct) in [
            ("<local>", "https://controlroom", true),
            ("<local>", "https://cr.corp.test", false),
            ("x; *.CORP.test", "https://cr.corp.test", true),
            ("*.corp.test", "https://notcorp.test", false),
            (".corp.test", "https://cr.corp.test", true),
            ("10.*", "https://10.1.2.3:8443", true),
            ("10.0.0.0/8", "https://10.1.2.3", true),
            ("10.0.0.0/8", "https://11.1.2.3", false),
            ("cr-*.corp.*", "https://cr-dev.corp.test", true),
            ("cr.test:8443", "https://cr.test:8443", true),
            ("cr.test:8443", "https://cr.test", false),
            ("http://cr.test", "https://cr.test", false),
            ("https://cr.test/", "https://cr.test", true),
        ] {
            let went_direct = chosen("p:80", bypass, server).is_none();
            assert_eq!(went_direct, direct, "{bypass} for {server}");
        }
    }
}
