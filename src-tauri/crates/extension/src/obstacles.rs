//! Which of a browser's policies keep the extension from loading, or from reaching its host.

use roomkey_policy::internal::BrowserPolicy;
use serde_json::Value;

use crate::files::{CHROMIUM_ID, HOST};

#[derive(Clone, Copy, Default)]
pub(crate) struct Setting<'a> {
    /// With none, the user loads the unpacked extension.
    pub company_ids: &'a [String],
    pub has_machine_host: bool,
    pub command_prompt_is_blocked: bool,
}

/// Each completes "Edge's policy …".
pub(crate) fn obstacles(policy: &BrowserPolicy, setting: Setting<'_>) -> Vec<&'static str> {
    if !policy.is_readable() {
        return vec!["could not be read, and may be in the way"];
    }
    // One of the company's extensions is enough.
    let each = (setting.company_ids.iter()).map(|id| to_extension(policy, id, false));
    let mut found =
        (each.min_by_key(Vec::len)).unwrap_or_else(|| to_extension(policy, CHROMIUM_ID, true));
    let blocks = |host| policy.lists("NativeMessagingBlocklist", host);
    found.extend(holding([
        (
            policy.switch("NativeMessagingUserLevelHosts") == Some(false) && !setting.has_machine_host,
            "NativeMessagingUserLevelHosts allows only a host that is installed for the whole computer",
        ),
        (
            (blocks("*") || blocks(HOST)) && !policy.lists("NativeMessagingAllowlist", HOST),
            "NativeMessagingBlocklist blocks dev.roomkey.host",
        ),
        (
            setting.command_prompt_is_blocked
                && policy.switch("NativeHostsExecutablesLaunchDirectly") != Some(true),
            "NativeHostsExecutablesLaunchDirectly is not on, and this computer blocks the command prompt, through which a host is started",
        ),
    ]));
    found
}

fn to_extension(policy: &BrowserPolicy, id: &str, is_unpacked: bool) -> Vec<&'static str> {
    let settings = policy.get("ExtensionSettings");
    let mut entries = settings.as_object().into_iter().flatten();
    let own = entries.find(|(ids, _)| ids.split(',').any(|it| it.trim() == id));
    let (own, default) = (own.map_or(&Value::Null, |it| it.1), &settings["*"]);
    let is_block = |entry: &Value| {
        matches!(
            entry["installation_mode"].as_str(),
            Some("blocked" | "removed")
        )
    };
    let is_admitted = own["installation_mode"].is_string()
        || policy.lists("ExtensionInstallAllowlist", id)
        || policy.lists("ExtensionInstallForcelist", id);
    // With all blocked, the browser refuses an unpacked extension before it looks at its id.
    let meets_default = is_unpacked || !is_admitted;
    let is_listed = |item| policy.lists("ExtensionInstallBlocklist", item);
    let limits = if own.is_null() { default } else { own };
    let mut permissions = limits["blocked_permissions"]
        .as_array()
        .into_iter()
        .flatten();
    let developer_mode = policy.get("ExtensionDeveloperModeSettings");
    holding([
        (
            (is_listed("*") && meets_default) || (is_listed(id) && !is_admitted),
            "ExtensionInstallBlocklist blocks the extension",
        ),
        (
            is_block(own) || (is_block(default) && meets_default),
            "ExtensionSettings blocks the extension",
        ),
        (
            permissions.any(|it| {
                matches!(
                    it.as_str(),
                    Some("nativeMessaging" | "scripting" | "activeTab")
                )
            }),
            "ExtensionSettings blocks a permission that the extension needs",
        ),
        (
            limits["runtime_blocked_hosts"]
                .as_array()
                .is_some_and(|it| !it.is_empty()),
            "ExtensionSettings keeps the extension from some sites by runtime_blocked_hosts, which must not cover Control Room",
        ),
        (
            is_unpacked && developer_mode == 1,
            "ExtensionDeveloperModeSettings turns Developer mode off",
        ),
        (
            is_unpacked
                && developer_mode.is_null()
                && policy.get("DeveloperToolsAvailability") == 2,
            "DeveloperToolsAvailability turns Developer mode off",
        ),
    ])
}

fn holding<const N: usize>(cases: [(bool, &'static str); N]) -> Vec<&'static str> {
    cases.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn named(values: &Value, setting: Setting<'_>) -> Vec<&'static str> {
        let found = obstacles(&BrowserPolicy::new("Edge", values.clone()), setting);
        found
            .iter()
            .map(|it| it.split(' ').next().unwrap())
            .collect()
    }

    #[test]
    fn the_baseline_stops_the_unpacked_extension_even_on_an_allow_list_and_not_the_companys() {
        let ids = ["a".repeat(32)];
        let mut baseline = json!({
            "ExtensionInstallBlocklist": ["*"],
            "ExtensionInstallAllowlist": [CHROMIUM_ID],
            "NativeMessagingUserLevelHosts": 0,
        });
        assert_eq!(
            named(&baseline, Setting::default()),
            ["ExtensionInstallBlocklist", "NativeMessagingUserLevelHosts"]
        );
        let company = Setting {
            company_ids: &ids,
            has_machine_host: true,
            ..Setting::default()
        };
        assert_eq!(named(&baseline, company), ["ExtensionInstallBlocklist"]);
        let forced = json!({
            "*": {"blocked_permissions": ["nativeMessaging"]},
            &ids[0]: {"installation_mode": "force_installed"},
        });
        baseline["ExtensionSettings"] = forced.to_string().into();
        assert_eq!(named(&baseline, company), [""; 0]);
    }

    #[test]
    fn each_policy_that_is_in_the_way_is_named() {
        for values in [
            json!({"ExtensionSettings": {"*": {"installation_mode": "blocked"}}}),
            json!({"ExtensionSettings": {"*": {"blocked_permissions": ["scripting"]}}}),
            json!({"ExtensionSettings": {"*": {"runtime_blocked_hosts": ["*://*.test"]}}}),
            json!({"ExtensionDeveloperModeSettings": 1}),
            json!({"DeveloperToolsAvailability": 2}),
            json!({"NativeMessagingBlocklist": ["*"]}),
        ] {
            let name = values.as_object().unwrap().keys().next().unwrap();
            assert_eq!(named(&values, Setting::default()), [name]);
        }
        let no_prompt = Setting {
            command_prompt_is_blocked: true,
            ..Setting::default()
        };
        assert_eq!(
            named(&json!({}), no_prompt),
            ["NativeHostsExecutablesLaunchDirectly"]
        );
        assert_eq!(named(&json!({}), Setting::default()), [""; 0]);
    }
}
