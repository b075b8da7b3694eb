//! A reply as people read it on a terminal.

use roomkey_protocol::words::printable;

pub fn for_reading(text: &str) -> String {
    let is_json = serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    let text = if is_json {
        indent(text)
    } else {
        text.replace('\t', "    ")
    };
    text.lines().map(|line| printable(line) + "\n").collect()
}

/// Works on the text, since parsing would reorder fields and round large numbers.
fn indent(json: &str) -> String {
    const DEEPEST: usize = 40;
    let mut laid_out = String::new();
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    for c in json.chars() {
        if in_string {
            in_string = escaped || c != '"';
            escaped = !escaped && c == '\\';
        } else if c.is_whitespace() {
            continue;
        } else {
            let (opened, closes) = (laid_out.ends_with(['{', '[']), matches!(c, '}' | ']'));
            depth = depth + usize::from(opened) - usize::from(closes);
            if opened != closes || laid_out.ends_with(',') {
                laid_out += &format!("\n{}", "  ".repeat(depth.min(DEEPEST)));
            } else if laid_out.ends_with(':') {
                laid_out.push(' ');
            }
            in_string = c == '"';
        }
        laid_out.push(c);
    }
    laid_out
}
