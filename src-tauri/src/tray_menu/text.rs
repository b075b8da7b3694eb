//! Fits text from a user or a server into a menu or a tooltip.

use roomkey_protocol::words::printable;

const LONGEST_NAME: usize = 40;

/// Windows cuts a tooltip at 128 UTF-16 units, its terminator included.
const LONGEST_TOOLTIP: usize = 127;

/// One short line, whatever `name` holds.
pub fn shorten(name: &str) -> String {
    let name = printable(name);
    if name.chars().count() <= LONGEST_NAME {
        return name;
    }
    name.chars().take(LONGEST_NAME - 1).chain(['…']).collect()
}

/// As many whole lines as fit.
pub fn tooltip(lines: &[String]) -> String {
    (1..=lines.len())
        .map(|count| lines[..count].join("\n"))
        .take_while(|text| text.encode_utf16().count() <= LONGEST_TOOLTIP)
        .last()
        .unwrap_or_default()
}
