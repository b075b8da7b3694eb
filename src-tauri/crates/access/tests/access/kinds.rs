//! No change or secret passes as a read in any spelling, and every plain read passes.

use roomkey_access::internal::kind_of;
use roomkey_protocol::internal::CallKind;

fn calls() -> Vec<(CallKind, &'static str, &'static str)> {
    let call = |line: &'static str| {
        let words: Vec<_> = line.split(' ').collect();
        let kind = match words[0] {
            "read" => CallKind::Read,
            "secret" => CallKind::Secret,
            _ => CallKind::Change,
        };
        (kind, words[1], words[2])
    };
    include_str!("kinds.txt")
        .lines()
        .skip(1)
        .map(call)
        .collect()
}

fn kind(method: &str, target: &str) -> CallKind {
    kind_of(
        method,
        target,
        ["accept", "content-type", "x-authorization"],
    )
}

/// One more way in which some server may still take the path for the same route.
fn respell(path: &str, decoy: &str, rng: &mut fastrand::Rng) -> String {
    let slashes: Vec<usize> = path.match_indices('/').map(|(at, _)| at).collect();
    let (before, after) = path.split_at(rng.choice(slashes).unwrap_or(0));
    let letters: Vec<usize> = path
        .match_indices(char::is_lowercase)
        .map(|(at, _)| at)
        .collect();
    let at = rng.choice(letters).unwrap_or(0);
    let letter = |new: String| format!("{}{new}{}", &path[..at], &path[at + 1..]);
    let rest = &after[1..];
    match rng.u8(..22) {
        0 => letter(path[at..=at].to_uppercase()),
        1 => letter(format!("%{:02x}", path.as_bytes()[at])),
        2 => letter(format!("%25{:02X}", path.as_bytes()[at])),
        3 => letter(format!("%u{:04x}", path.as_bytes()[at])),
        4 => format!("{before}/{after}"),
        5 => format!("{before}/.{after}"),
        6 => format!("{before}/list/..{after}"),
        7 => format!("{before}%2F{rest}"),
        8 => format!("{before}\\{rest}"),
        9 => format!("{before};a=b{after}"),
        10 => format!("{before}%20{after}"),
        11 => format!("{path}/"),
        12 => format!("{path};/list"),
        13 => format!("{path}%3F/list"),
        14 => format!("{path}#/list"),
        15 => format!("{path}%00/list"),
        16 => format!("{path}.json"),
        17 => format!("{path}."),
        18 => format!("{decoy}{}{path}", "/..".repeat(decoy.matches('/').count())),
        19 => format!(
            "{decoy}{}{path}",
            "/%2e%2e".repeat(decoy.matches('/').count())
        ),
        20 => format!("{decoy}{}{path}", "/..;".repeat(decoy.matches('/').count())),
        _ => format!("{path}?next={decoy}"),
    }
}

#[test]
fn every_known_call_has_its_kind_whatever_its_ids_and_query() {
    let calls = calls();
    assert!(calls.len() > 180);
    for (expected, method, path) in calls {
        let mut ids = vec!["7", "9007199254740993"];
        if method == "GET" {
            ids.extend([
                "3f2b8c1e-77aa-4d0e-9d55-0a1b2c3d4e5f_0123456789abcdef",
                "Open%20AI",
            ]);
            assert_eq!(kind("HEAD", path), expected, "HEAD {path}");
        }
        for id in ids {
            for query in ["", "?", "?page=2&name=a%20b/c"] {
                let target = path.replace("/7", &format!("/{id}")) + query;
                assert_eq!(kind(method, &target), expected, "{method} {target}");
            }
        }
    }
}

#[test]
fn no_spelling_of_a_change_or_a_secret_is_a_read() {
    let (calls, mut rng) = (calls(), fastrand::Rng::with_seed(7));
    let (reads, others): (Vec<_>, Vec<_>) =
        calls.into_iter().partition(|it| it.0 == CallKind::Read);
    for (_, method, path) in others {
        for _ in 0..1000 {
            let mut target = path.to_owned();
            for _ in 0..rng.usize(1..4) {
                target = respell(&target, rng.choice(&reads).unwrap().2, &mut rng);
            }
            assert_ne!(kind(method, &target), CallKind::Read, "{method} {target}");
        }
    }
}

#[test]
fn a_read_under_another_method_or_with_an_override_is_none() {
    let calls = calls();
    for (_, own, path) in calls.iter().filter(|it| it.0 == CallKind::Read) {
        for method in ["PUT", "PATCH", "DELETE", "OPTIONS", "get", ""] {
            assert_eq!(kind(method, path), CallKind::Change, "{method} {path}");
        }
        for header in [
            "X-HTTP-Method-Override",
            "x-http-method",
            "x_method_override",
        ] {
            assert_eq!(
                kind_of(own, path, [header]),
                CallKind::Change,
                "{header} {path}"
            );
        }
        for query in ["_method=DELETE", "a=b&_METHOD=put", "%5Fmethod=DELETE"] {
            assert_eq!(
                kind(own, &format!("{path}?{query}")),
                CallKind::Change,
                "{path}?{query}"
            );
        }
    }
}

#[test]
fn what_only_looks_like_a_read_is_none() {
    for path in [
        "/v2/repository/folders/list",
        "/v2/repository/folders/new/list",
        "/v9/activity/list",
        "/v3/automations/deploy/list",
        "/v1/acc/automation",
        "/v1/acc/automation/../../../v3/automations/deploy",
        "v3/activity/list",
        "",
    ] {
        assert_eq!(kind("POST", path), CallKind::Change, "{path}");
    }
    for path in [
        "/",
        "/v2/something/new",
        "/v2/devices/pools/..",
        "/v2/devices/pools/7/",
    ] {
        assert_eq!(kind("GET", path), CallKind::Unknown, "{path}");
    }
}
