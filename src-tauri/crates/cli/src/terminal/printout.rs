//! Lines and tables for people. A page takes only [`Text`], which is made printable when it is
//! made, so nothing that a server wrote can steer the terminal.

use std::fmt::Write as _;
use std::io::Write as _;

use anstyle::{AnsiColor, Style};
use console::measure_text_width;
use roomkey_protocol::words::printable;

use super::data;
use crate::problem::Result;

pub struct Text {
    style: Style,
    text: String,
}

impl<T: AsRef<str>> From<T> for Text {
    fn from(text: T) -> Self {
        plain(text)
    }
}

fn styled(style: Style, text: impl AsRef<str>) -> Text {
    let text = printable(text.as_ref());
    Text { style, text }
}

pub fn plain(text: impl AsRef<str>) -> Text {
    styled(Style::new(), text)
}

pub fn bold(text: impl AsRef<str>) -> Text {
    styled(Style::new().bold(), text)
}

pub fn dim(text: impl AsRef<str>) -> Text {
    styled(Style::new().dimmed(), text)
}

pub fn good(text: impl AsRef<str>) -> Text {
    styled(AnsiColor::Green.on_default(), text)
}

pub fn warn(text: impl AsRef<str>) -> Text {
    styled(AnsiColor::Yellow.on_default(), text)
}

pub fn bad(text: impl AsRef<str>) -> Text {
    styled(AnsiColor::Red.on_default(), text)
}

#[derive(Default)]
pub struct Printout(String);

impl Printout {
    /// With no line end, for a question.
    pub fn words(&mut self, parts: impl IntoIterator<Item = impl Into<Text>>) -> &mut Self {
        for part in parts {
            let Text { style, text } = part.into();
            let _ = write!(self.0, "{style}{text}{style:#}");
        }
        self
    }

    pub fn line(&mut self, parts: impl IntoIterator<Item = impl Into<Text>>) -> &mut Self {
        self.words(parts).0.push('\n');
        self
    }

    /// An empty line, unless the page starts here.
    pub fn gap(&mut self) -> &mut Self {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self
    }

    pub fn table<const COLUMNS: usize>(
        &mut self,
        indent: &str,
        rows: impl IntoIterator<Item = [Text; COLUMNS]>,
    ) -> &mut Self {
        // One very long name must not push its whole column off the screen.
        const WIDEST: usize = 60;
        let rows: Vec<_> = rows.into_iter().collect();
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
            let cells = rows.iter().map(|row| measure_text_width(&row[column].text));
            cells.filter(|width| *width <= WIDEST).max().unwrap_or(0)
        });
        for row in rows {
            let mut padding = indent.to_owned();
            for (cell, width) in row.into_iter().zip(widths) {
                let room = width.saturating_sub(measure_text_width(&cell.text)) + 2;
                if !cell.text.is_empty() {
                    self.words([plain(std::mem::take(&mut padding)), cell]);
                }
                if width > 0 || padding.is_empty() {
                    padding.push_str(&" ".repeat(room));
                }
            }
            self.0.push('\n');
        }
        self
    }

    /// To stdout, as the command's result.
    pub fn print(&self) -> Result<()> {
        data::write_to(anstream::stdout().lock(), self.0.as_bytes()).map(drop)
    }

    /// To stderr. If that is closed, there is nobody left to tell.
    pub fn tell(&self) {
        let _ = anstream::stderr().lock().write_all(self.0.as_bytes());
    }
}
