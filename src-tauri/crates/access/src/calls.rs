//! Matching an API call against a task's patterns.

/// `pattern` is a method and a path with no version, as in `data/tasks.toml`.
pub(crate) fn matches(pattern: &str, method: &str, path: &str) -> bool {
    let (wanted_method, wanted_path) = pattern.split_once(' ').unwrap_or(("*", pattern));
    let path = segments(path.split(['?', '#']).next().unwrap_or_default());
    let path = match path.split_first() {
        Some((first, rest)) if is_version(first) => rest,
        _ => &path,
    };
    (wanted_method == "*" || wanted_method.eq_ignore_ascii_case(method))
        && fits(&segments(wanted_path), path)
}

fn segments(path: &str) -> Vec<&str> {
    path.split('/')
        .filter(|segment| !segment.is_empty())
        .collect()
}

fn is_version(segment: &str) -> bool {
    segment
        .strip_prefix(['v', 'V'])
        .is_some_and(|number| number.parse::<u8>().is_ok())
}

fn fits(pattern: &[&str], path: &[&str]) -> bool {
    match (pattern, path) {
        ([], []) => true,
        (["**", rest @ ..], _) => (0..=path.len()).any(|skipped| fits(rest, &path[skipped..])),
        ([wanted, rest @ ..], [segment, path @ ..]) => {
            (*wanted == "*" || wanted.eq_ignore_ascii_case(segment)) && fits(rest, path)
        }
        _ => false,
    }
}
