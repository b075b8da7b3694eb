//! What is made of a reply, and where that goes: into a pipe or a file, or laid out on a terminal.

use std::fs::File;
use std::io::{self, IsTerminal, stdout};
use std::path::Path;

use roomkey_control_room::internal::ListPage;
use roomkey_protocol::internal::{Code, Failure};
use serde_json::Value;
use serde_json::value::RawValue;

use super::ascii::Ascii;
use super::file::Draft;
use super::jq::Filter;
use super::layout::for_reading;
use super::table::Table;
use super::{MOST_HELD, too_large};
use crate::arguments::Api;
use crate::problem::{Result, usage};
use crate::terminal::{caution, data};

const MOST_SHOWN: usize = 8 * 1024 * 1024;

/// Dropped unfinished, it leaves a file as it was.
pub struct Output {
    place: Place,
    form: Form,
    /// The reply so far, for a form that needs all of it.
    held: Vec<u8>,
    /// Set where JSON is to be ASCII.
    ascii: Option<Ascii>,
    /// What goes before the next row of a list.
    before_row: &'static str,
}

enum Form {
    AsItIs,
    Filtered(Filter),
    Table(Table),
}

enum Place {
    Pipe,
    Terminal(Vec<u8>),
    File(Draft),
    /// Such as /dev/null, which must not be replaced.
    Device(File),
}

const LIST_BEGINS: &str = "{\"list\":[";

impl Output {
    pub fn prepare(options: &Api) -> Result<Self> {
        let form = match (&options.jq, &options.csv) {
            (Some(typed), _) => Form::Filtered(Filter::read(typed, &options.variables)?),
            (None, Some(fields)) => Form::Table(Table::new(fields)?),
            (None, None) => Form::AsItIs,
        };
        let mut place = match options.output.as_deref().filter(|path| *path != "-") {
            Some(path) => Place::open(path).map_err(|error| {
                let cause = format!("{} cannot be written: {}.", path.display(), error.kind());
                usage(
                    cause,
                    "Give --output a file in a folder that you may write to.",
                )
            })?,
            None if stdout().is_terminal() => Place::Terminal(Vec::new()),
            None => Place::Pipe,
        };
        // Without it, Excel takes the file for one in the PC's code page.
        if matches!((&form, &place), (Form::Table(_), Place::File(_))) {
            place.write("\u{feff}".as_bytes())?;
        }
        // PowerShell reads a program's output in the console's code page.
        let is_ascii = options.ascii || (cfg!(windows) && matches!(place, Place::Pipe));
        Ok(Self {
            place,
            form,
            held: Vec::new(),
            ascii: is_ascii.then(Ascii::default),
            before_row: LIST_BEGINS,
        })
    }

    /// Whether the reply goes to stdout as it is.
    pub fn is_plain(&self) -> bool {
        matches!(
            (&self.form, &self.place),
            (Form::AsItIs, Place::Pipe | Place::Terminal(_))
        )
    }

    /// The reply is not JSON, so none of its bytes may be changed.
    pub fn expect_other_data(&mut self) {
        if matches!(self.form, Form::AsItIs) {
            self.ascii = None;
        }
    }

    /// False when no more is wanted.
    pub fn write(&mut self, bytes: &[u8]) -> Result<bool> {
        match (&self.form, &mut self.ascii) {
            (Form::AsItIs, Some(ascii)) => self.place.write(ascii.convert(bytes).as_bytes()),
            (Form::AsItIs, None) => self.place.write(bytes),
            _ if self.held.len() + bytes.len() > MOST_HELD => Err(too_large(
                Code::Internal,
                "The reply",
                "Narrow the search, or use --paginate with --csv or --output alone, which hold only a page.",
            )),
            _ => {
                self.held.extend_from_slice(bytes);
                Ok(true)
            }
        }
    }

    /// Adds rows to a list that [`Self::end_list`] ends. False when no more are wanted.
    pub fn write_rows(&mut self, rows: &[&RawValue]) -> Result<bool> {
        if let Form::Table(table) = &mut self.form {
            return self.place.write_text(table.lines(rows).as_bytes());
        }
        let mut text = String::new();
        for row in rows {
            text.extend([std::mem::replace(&mut self.before_row, ",\n"), row.get()]);
        }
        self.write(text.as_bytes())
    }

    /// `page` is written last, so that what a failure leaves in a pipe is not JSON.
    pub fn end_list(&mut self, page: &Value) -> Result<()> {
        if let Form::Table(table) = &self.form {
            table.warn_of_empty_columns();
            self.form = Form::AsItIs;
            return Ok(());
        }
        let start = if self.before_row == LIST_BEGINS {
            LIST_BEGINS
        } else {
            ""
        };
        self.write(format!("{start}],\n\"page\":{page}}}\n").as_bytes())
            .map(drop)
    }

    pub fn finish(mut self) -> Result<()> {
        match &mut self.form {
            Form::AsItIs => {}
            Form::Filtered(filter) => {
                self.place
                    .write_text(&filter.apply(&self.held, self.ascii.is_some())?)?;
            }
            Form::Table(table) => {
                let page = one_page(&self.held)?;
                self.place.write_text(table.lines(&page.rows).as_bytes())?;
                table.warn_of_empty_columns();
            }
        }
        match self.place {
            Place::Pipe | Place::Device(_) => Ok(()),
            Place::Terminal(held) => match str::from_utf8(&held) {
                Ok(text) if held.len() <= MOST_SHOWN => data::print(for_reading(text)),
                _ => {
                    caution(
                        "The reply is not text, or is too long for a terminal. Use --output FILE.",
                    );
                    Ok(())
                }
            },
            Place::File(draft) => draft.keep(),
        }
    }
}

/// A table has no place for the count, so nobody could tell from it that rows are missing.
fn one_page(reply: &[u8]) -> Result<ListPage<'_>> {
    let page = str::from_utf8(reply).ok().and_then(ListPage::read);
    let page = page.ok_or_else(|| {
        let cause = "The call was made, but its reply is not a list.";
        Failure::new(Code::Internal, cause, "Leave out --csv to see it.")
    })?;
    let given = page.rows.len() as u64;
    if let Some(all) = page.matching.filter(|all| *all > given) {
        caution(format!(
            "These are {given} of {all} rows. --paginate gets them all."
        ));
    }
    Ok(page)
}

impl Place {
    fn open(path: &Path) -> io::Result<Self> {
        match File::options().write(true).open(path) {
            Ok(old) if old.metadata().is_ok_and(|about| about.is_file()) => {
                Draft::for_file(path, true).map(Self::File)
            }
            Ok(device) => Ok(Self::Device(device)),
            Err(error) if error.kind() == io::ErrorKind::NotFound && names_a_file(path) => {
                Draft::for_file(path, false).map(Self::File)
            }
            Err(error) => Err(error),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<bool> {
        match self {
            Self::Pipe => data::write_to(stdout().lock(), bytes),
            Self::File(Draft { content: file, .. }) | Self::Device(file) => {
                data::write_to(file, bytes)
            }
            Self::Terminal(held) => {
                held.extend_from_slice(bytes);
                Ok(held.len() <= MOST_SHOWN)
            }
        }
    }

    /// For what is not JSON, and so cannot be escaped.
    fn write_text(&mut self, text: &[u8]) -> Result<bool> {
        if matches!(self, Self::Pipe) && !text.is_ascii() {
            data::warn_of_code_page();
        }
        self.write(text)
    }
}

fn names_a_file(path: &Path) -> bool {
    path.file_name().is_some() && !path.to_string_lossy().ends_with(std::path::is_separator)
}
