//! Tells a read from a change or a secret. Servers disagree on case, escapes, empty segments and
//! much else, so only a call that is spelt just as `data/kinds.txt` has it is a read.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use roomkey_protocol::internal::CallKind;

/// No known route has more segments than this.
const DEEPEST: usize = 12;

struct Rule {
    kind: CallKind,
    method: Word,
    path: Vec<Word>,
}

enum Word {
    OneOf(Vec<&'static str>),
    Number,
    Any,
    Rest,
}

/// By the second segment of their paths, such as `repository`, and in the file's order.
static RULES: LazyLock<BTreeMap<&str, Vec<Rule>>> = LazyLock::new(|| {
    let lines = include_str!("../data/kinds.txt").lines();
    let rule = |line: &'static str| {
        let (kind, call) = line.split_once(' ')?;
        let kinds = [("read", CallKind::Read), ("secret", CallKind::Secret)];
        let (_, kind) = kinds.into_iter().find(|(name, _)| *name == kind)?;
        let (method, path) = call.split_once(" /")?;
        let is_literal =
            |it: &&'static str| matches!(word(it), Word::OneOf(words) if words == [*it]);
        let area = path.split('/').nth(1).filter(is_literal)?;
        let (method, path) = (word(method), path.split('/').map(word).collect());
        Some((area, Rule { kind, method, path }))
    };
    let mut rules = BTreeMap::<_, Vec<_>>::new();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (area, rule) = rule(line).expect("the built-in kinds are well formed");
        rules.entry(area).or_default().push(rule);
    }
    rules
});

fn word(text: &'static str) -> Word {
    match text {
        "N" => Word::Number,
        "*" => Word::Any,
        "**" => Word::Rest,
        _ => Word::OneOf(text.trim_matches(['{', '}']).split(',').collect()),
    }
}

/// `target` is the path and query as they are sent.
pub fn kind_of<'a>(
    method: &str,
    target: &str,
    header_names: impl IntoIterator<Item = &'a str>,
) -> CallKind {
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let names = query.split(['&', ';']).flat_map(|it| it.split('=').next());
    let may_be_another = header_names.into_iter().any(names_a_method)
        || names
            .into_iter()
            .any(|it| names_a_method(it) || it.contains('%'));
    let method = match method {
        _ if may_be_another => return CallKind::Change,
        "GET" | "HEAD" => "GET",
        other => other,
    };
    match (known_kind(method, path), method) {
        (Some(kind), _) => kind,
        (None, "GET") => CallKind::Unknown,
        (None, _) => CallKind::Change,
    }
}

/// Some frameworks take the method from such a header or parameter, such as `X-HTTP-Method-Override`.
fn names_a_method(name: &str) -> bool {
    let has_word = |six: &[u8]| six.eq_ignore_ascii_case(b"method");
    name.starts_with(['x', 'X', '_']) && name.as_bytes().windows(6).any(has_word)
}

fn known_kind(method: &str, path: &str) -> Option<CallKind> {
    let (mut segments, mut depth) = ([""; DEEPEST], 0);
    for segment in path.strip_prefix('/')?.split('/') {
        *segments.get_mut(depth)? = segment;
        depth += 1;
    }
    let segments = &segments[..depth];
    let applies = |rule: &&Rule| {
        let is_open = matches!(rule.path.last(), Some(Word::Rest)) && depth > rule.path.len();
        let words = rule.path.iter().chain(std::iter::repeat(&Word::Rest));
        (depth == rule.path.len() || is_open)
            && words.zip(segments).all(|(word, it)| word.takes(it))
            && rule.method.takes(method)
    };
    let rules = RULES.get(segments.get(1)?)?;
    rules.iter().find(applies).map(|rule| rule.kind)
}

impl Word {
    fn takes(&self, segment: &str) -> bool {
        match self {
            Self::OneOf(words) => words.contains(&segment),
            Self::Number => !segment.is_empty() && segment.bytes().all(|it| it.is_ascii_digit()),
            Self::Any | Self::Rest => is_plain(segment),
        }
    }
}

/// An id or a name, which no server could read as anything else. A name may have spaces inside it.
fn is_plain(segment: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.=".contains(&byte);
    let is_word = |word: &str| word.bytes().all(is_plain) && word.bytes().any(|it| it != b'.');
    segment.split("%20").all(is_word)
}
