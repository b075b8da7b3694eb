//! `--jq`, by jaq.

use jaq_core::data::JustLut;
use jaq_core::load::{self, Arena, File, Loader};
use jaq_core::{Compiler, Ctx, Vars};
use jaq_json::Val;
use roomkey_protocol::internal::{Code, Failure};

use crate::problem::{Result, usage};

/// Defines `@csv` and `@tsv`, which jq has and jaq's libraries do not.
const TABLES: &str = r#"
def _cell(text): if isstring then text elif isarray or isobject then error("a cell cannot hold a list or an object") elif . == null then "" else tojson end;
def @csv: map(_cell("\"" + (split("\"") | join("\"\"")) + "\"")) | join(",");
def @tsv: map(_cell(split("\\") | join("\\\\") | split("\t") | join("\\t") | split("\n") | join("\\n") | split("\r") | join("\\r"))) | join("\t");
"#;

pub struct Filter(jaq_core::Filter<JustLut<Val>>);

impl Filter {
    pub fn compile(code: &str) -> Result<Self> {
        let tables =
            load::parse(TABLES, |parser| parser.defs()).expect("the built-in filters parse");
        let definitions = jaq_core::defs()
            .chain(jaq_std::defs())
            .chain(jaq_json::defs())
            .chain(tables);
        let functions = jaq_core::funs()
            .chain(jaq_std::funs())
            .chain(jaq_json::funs());
        let arena = Arena::default();
        let modules = Loader::new(definitions).load(&arena, File { code, path: () });
        let modules = modules
            .map_err(|errors| bad_filter(errors.first().and_then(|(_, error)| misread(error))))?;
        let filter = Compiler::default().with_funs(functions).compile(modules);
        filter.map(Self).map_err(|errors| {
            let unknown = errors.iter().flat_map(|(_, unknown)| unknown).next();
            bad_filter(unknown.map(|(name, kind)| format!("there is no {} {name}", kind.as_str())))
        })
    }

    /// A line for each result: strings as they are, and all else as JSON.
    pub fn apply(&self, json: &[u8]) -> Result<Vec<u8>> {
        let mut lines = Vec::new();
        for input in
            jaq_json::read::parse_many(json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json))
        {
            let input = input.map_err(|_| failed("the reply is not JSON"))?;
            let context = Ctx::<JustLut<Val>>::new(&self.0.lut, Vars::new([]));
            for result in self.0.id.run((context, input)) {
                match result
                    .map_err(|stop| stop.get_err().map_or_else(|_| failed("it halted"), failed))?
                {
                    Val::TStr(text) | Val::BStr(text) => lines.extend_from_slice(&text),
                    other => lines.extend_from_slice(other.to_string().as_bytes()),
                }
                lines.push(b'\n');
            }
        }
        Ok(lines)
    }
}

fn misread(error: &load::Error<&str>) -> Option<String> {
    let (wanted, found) = match error {
        load::Error::Lex(errors) => errors
            .first()
            .map(|(wanted, found)| (wanted.as_str(), *found))?,
        load::Error::Parse(errors) => errors
            .first()
            .map(|(wanted, found)| (wanted.as_str(), *found))?,
        load::Error::Io(_) => return None,
    };
    Some(match found {
        "" => format!("expected {wanted} at its end"),
        _ => format!("expected {wanted} at {found}"),
    })
}

fn bad_filter(why: Option<String>) -> Failure {
    let why = why.unwrap_or_else(|| "it cannot import modules".into());
    let quoting = match cfg!(windows) {
        true => {
            "Put it in single quotes. Windows PowerShell drops a \" inside them unless you write \\\"."
        }
        false => "Put it in single quotes, as in --jq '.list[].name'.",
    };
    usage(format!("The --jq filter is not valid: {why}."), quoting)
}

fn failed(why: impl ToString) -> Failure {
    // jaq quotes whole values in its errors.
    let why: String = why.to_string().chars().take(200).collect();
    Failure::new(
        Code::Internal,
        format!("The call was made, but the --jq filter failed: {why}."),
        "Leave out --jq to see the reply, if the call is safe to repeat.",
    )
}
