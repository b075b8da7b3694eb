//! Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark.

use roomkey_protocol::internal::{Code, Failure};

const MARK: char = '\u{feff}';

/// Decodes UTF-8 or UTF-16 and drops byte-order marks. The error never quotes the input.
pub fn decode_text(bytes: &[u8]) -> Result<String, Failure> {
    Encoding::of(bytes).decode(bytes).map_err(|_| {
        Failure::new(
            Code::BadInput,
            "The input is not UTF-8 or UTF-16 text.",
            "Save or send it as UTF-8.",
        )
    })
}

/// How a text was saved, so that it can be written back the same way.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Encoding {
    form: Form,
    marked: bool,
}

#[derive(Debug, Clone, Copy, Default)]
enum Form {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// The line on which decoding stopped.
pub(crate) struct BadLine(pub usize);

impl Encoding {
    pub fn of(bytes: &[u8]) -> Self {
        let (form, marked) = match bytes {
            [0xef, 0xbb, 0xbf, ..] => (Form::Utf8, true),
            [0xff, 0xfe, ..] => (Form::Utf16Le, true),
            [0xfe, 0xff, ..] => (Form::Utf16Be, true),
            _ => (unmarked_form(bytes), false),
        };
        Self { form, marked }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<String, BadLine> {
        // NUL stands in for whatever cannot be decoded: no text holds one, and UTF-32 is full of them.
        let text: String = match self.form {
            Form::Utf8 => bytes
                .utf8_chunks()
                .flat_map(|chunk| match chunk.invalid() {
                    [] => [chunk.valid(), ""],
                    _ => [chunk.valid(), "\0"],
                })
                .collect(),
            Form::Utf16Le => from_utf16(bytes, u16::from_le_bytes),
            Form::Utf16Be => from_utf16(bytes, u16::from_be_bytes),
        };
        match text.find('\0') {
            Some(offset) => Err(BadLine(Lines::of(&text).number_at(offset))),
            None => Ok(text.trim_start_matches(MARK).to_owned()),
        }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let text: String = self
            .marked
            .then_some(MARK)
            .into_iter()
            .chain(text.chars())
            .collect();
        match self.form {
            Form::Utf8 => text.into_bytes(),
            Form::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Form::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// Latin letters in UTF-16 have a zero high byte. A stray NUL or two in UTF-8 must not pass for
/// that, or a key would be sent as nonsense and count as a failed sign-in.
fn unmarked_form(bytes: &[u8]) -> Form {
    let mostly_zero = |first: usize| {
        let zeros = bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0);
        zeros.count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        Form::Utf16Le
    } else if mostly_zero(0) {
        Form::Utf16Be
    } else {
        Form::Utf8
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0, unit));
    char::decode_utf16(units)
        .map(|c| c.unwrap_or('\0'))
        .collect()
}

/// Where a text's lines end.
pub(crate) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(at, _)| at).collect())
    }

    /// The line, counted from 1, that holds a byte offset.
    pub fn number_at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|end| *end < offset)
    }
}
