//! `--jq`, by jaq, which is made to answer as jq does or to fail.

mod json;
mod natives;
mod regexes;
mod rewrite;
mod source;

use jaq_core::data::JustLut;
use jaq_core::load::parse::Def;
use jaq_core::load::{self, Arena, File, Loader};
use jaq_core::{Compiler, Ctx, Vars};
use jaq_json::Val;
use roomkey_protocol::internal::{Code, Failure};

use super::{MOST_HELD, too_large};
use crate::problem::Result;
use crate::terminal::caution;
use crate::terminal::data::escape_into;

type Data = JustLut<Val>;

/// jaq recurses once for each level of a filter or a value.
const STACK: usize = 512 << 20;

pub struct Filter {
    code: String,
    /// Each name starts with `$`.
    variables: Vec<(String, String)>,
}

impl Filter {
    /// `variables` holds names and values in turn.
    pub fn read(typed: &str, variables: &[String]) -> Result<Self> {
        let (pairs, _) = variables.as_chunks();
        let pairs = pairs
            .iter()
            .map(|[name, value]| (format!("${name}"), value.clone()));
        let filter = Self {
            code: source::code_of(typed)?,
            variables: pairs.collect(),
        };
        on_deep_stack(|| filter.compile().map(drop))?;
        Ok(filter)
    }

    fn compile(&self) -> Result<jaq_core::Filter<Data>> {
        source::refuse_bare_date(&self.code)?;
        let term = source::parse(&self.code)?;
        let builtins = load::parse(include_str!("builtins.jq"), |parser| parser.defs());
        let main = Def {
            name: "_main",
            args: Vec::new(),
            body: rewrite::as_in_jq(term, !self.code.contains('"')),
        };
        let mut definitions: Vec<Def<&str>> = (jaq_core::defs()
            .chain(jaq_std::defs())
            .chain(jaq_json::defs()))
        .chain(builtins.expect("the built-in filters parse"))
        .collect();
        definitions.push(main);
        let functions = (natives::all().chain(jaq_core::funs()))
            .chain(jaq_std::funs())
            .chain(jaq_json::funs());
        let arena = Arena::default();
        let modules = Loader::new(definitions).load(
            &arena,
            File {
                code: "_main",
                path: (),
            },
        );
        let names = self.variables.iter().map(|(name, _)| name.as_str());
        (Compiler::default().with_funs(functions))
            .with_global_vars(["$ENV", "$ARGS"].into_iter().chain(names))
            .compile(modules.map_err(drop).expect("a name alone loads"))
            .map_err(|errors| {
                let unknown = errors.into_iter().flat_map(|(_, unknown)| unknown).next();
                source::undefined(&self.code, unknown.map_or("", |(name, _)| name))
            })
    }

    fn values(&self) -> Vec<Val> {
        let named = self
            .variables
            .iter()
            .map(|(name, value)| (name[1..].to_owned(), value.clone().into()));
        let named: Vec<(String, Val)> = named.collect();
        let environment = std::env::vars_os().filter_map(|(name, value)| {
            Some((name.into_string().ok()?, value.into_string().ok()?.into()))
        });
        let arguments = [
            ("positional", Val::from_iter([])),
            ("named", json::object(named.clone())),
        ];
        let built_in = [json::object(environment), json::object(arguments)];
        built_in
            .into_iter()
            .chain(named.into_iter().map(|(_, value)| value))
            .collect()
    }

    /// A line for each result: strings as they are, and all else as JSON.
    pub fn apply(&self, reply: &[u8], is_ascii: bool) -> Result<Vec<u8>> {
        on_deep_stack(|| {
            let (filter, values, mut lines) = (self.compile()?, self.values(), String::new());
            for input in json::read(reply).map_err(|why| failed(format!("the reply {why}")))? {
                let context = Ctx::<Data>::new(&filter.lut, Vars::new(values.clone()));
                for result in filter.id.run((context, input)) {
                    let stopped = |stop: jaq_core::Exn<Val>| match stop.get_err() {
                        Ok(error) => failed(json::text_of(&error.into_val()).unwrap_or_default()),
                        Err(_) => failed("it halted"),
                    };
                    let value = result.map_err(stopped)?;
                    let text = json::text_of(&value).map_err(failed)?;
                    match is_ascii && !matches!(value, Val::TStr(_)) {
                        true => escape_into(&mut lines, &text),
                        false => lines += &text,
                    }
                    lines.push('\n');
                    if lines.len() > MOST_HELD {
                        return Err(too_large(
                            Code::Internal,
                            "What the filter makes",
                            "Have it print less.",
                        ));
                    }
                }
            }
            let findings = natives::take_findings();
            if let Some([number, text]) = findings.lost_quotes {
                return Err(source::compared(&text, &number));
            }
            if findings.has_formula {
                caution(
                    "A cell starts like a formula, which a spreadsheet would run. --csv keeps such a cell as text.",
                );
            }
            Ok(lines.into_bytes())
        })
    }
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, work);
        thread
            .map_err(failed)?
            .join()
            .map_err(|_| failed("it could not be run"))?
    })
}

fn failed(why: impl ToString) -> Failure {
    // jaq quotes whole values in its errors.
    let why: String = why.to_string().chars().take(200).collect();
    let why = Vec::from_iter(why.split_whitespace()).join(" ");
    Failure::new(
        Code::Internal,
        format!("The call was made, but the --jq filter failed: {why}."),
        "Leave out --jq to see the reply, if the call is safe to repeat.",
    )
}
