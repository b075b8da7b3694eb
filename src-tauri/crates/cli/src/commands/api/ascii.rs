//! Turns JSON into ASCII as it streams, so that no code page can garble it.

use crate::terminal::data::escape_into;

#[derive(Default)]
pub struct Ascii {
    /// The start of a character whose end is in the next chunk.
    rest: Vec<u8>,
    has_begun: bool,
}

impl Ascii {
    /// JSON has other characters only in its strings, where an escape means the same.
    pub fn convert(&mut self, chunk: &[u8]) -> String {
        let mut bytes = std::mem::take(&mut self.rest);
        bytes.extend_from_slice(chunk);
        let mut ascii = String::with_capacity(bytes.len());
        for part in bytes.utf8_chunks() {
            if !std::mem::replace(&mut self.rest, part.invalid().to_vec()).is_empty() {
                escape_into(&mut ascii, "\u{fffd}");
            }
            let mark = if self.has_begun { "" } else { "\u{feff}" };
            escape_into(
                &mut ascii,
                part.valid().strip_prefix(mark).unwrap_or(part.valid()),
            );
            self.has_begun |= !part.valid().is_empty();
        }
        ascii
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_may_be_cut_anywhere() {
        for size in 1..8 {
            let mut ascii = Ascii::default();
            let chunks = "\u{feff}[\"ü😀\"]".as_bytes().chunks(size);
            let text: String = chunks.map(|chunk| ascii.convert(chunk)).collect();
            assert_eq!(text, r#"["\u00fc\ud83d\ude00"]"#);
        }
    }
}
