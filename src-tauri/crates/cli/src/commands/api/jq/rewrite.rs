//! Turns each piece of syntax that jaq reads otherwise than jq into a call of `builtins.jq`.

use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Def, Term};
use jaq_core::ops::{Cmp, Math};
use jaq_core::path::{Opt, Part, Path};

type Syntax<'s> = Term<&'s str>;

/// With `has_no_quotes`, a number in a comparison may be text whose quotes a shell has dropped.
pub fn as_in_jq(term: Syntax<'_>, has_no_quotes: bool) -> Syntax<'_> {
    Rewriter { has_no_quotes }.term(term)
}

struct Rewriter {
    has_no_quotes: bool,
}

impl Rewriter {
    fn term<'s>(&self, term: Syntax<'s>) -> Syntax<'s> {
        let boxed = |term: Box<Syntax<'s>>| Box::new(self.term(*term));
        let all = |terms: Vec<Syntax<'s>>| terms.into_iter().map(|it| self.term(it)).collect();
        match term {
            Term::Id | Term::Recurse | Term::Num(_) | Term::Var(_) | Term::Break(_) => term,
            Term::Str(format, parts) => self.string(format, parts),
            Term::Arr(items) => Term::Arr(items.map(boxed)),
            Term::Obj(fields) => Term::Obj(fields.into_iter().map(|it| self.field(it)).collect()),
            Term::Neg(term) => Term::Neg(boxed(term)),
            Term::BinOp(left, operator, right) => {
                self.operation(self.term(*left), operator, self.term(*right))
            }
            Term::Label(name, body) => Term::Label(name, boxed(body)),
            Term::Fold(kind, over, pattern, steps) => {
                Term::Fold(kind, boxed(over), pattern, fold(kind, all(steps)))
            }
            Term::TryCatch(body, handler) => Term::TryCatch(boxed(body), handler.map(boxed)),
            Term::IfThenElse(cases, otherwise) => {
                let cases = cases
                    .into_iter()
                    .map(|(test, then)| (self.term(test), self.term(then)));
                Term::IfThenElse(cases.collect(), otherwise.map(boxed))
            }
            Term::Def(definitions, body) => {
                let rewritten = definitions.into_iter().map(|it| Def {
                    body: self.term(it.body),
                    ..it
                });
                Term::Def(rewritten.collect(), boxed(body))
            }
            Term::Call(name, arguments) => Term::Call(self.name_for(name), all(arguments)),
            Term::Path(head, Path(parts)) => (parts.into_iter())
                .fold(self.term(*head), |of, (part, opt)| self.step(of, part, opt)),
        }
    }

    fn name_for<'s>(&self, name: &'s str) -> &'s str {
        match name {
            "IN" if self.has_no_quotes => "_in_as_typed",
            "index" if self.has_no_quotes => "_index_as_typed",
            _ => ours(name),
        }
    }

    /// Joined by `+`, the parts vary in jq's order when several give more than one result.
    fn string<'s>(
        &self,
        format: Option<&'s str>,
        parts: Vec<StrPart<&'s str, Syntax<'s>>>,
    ) -> Syntax<'s> {
        if !parts.iter().any(|part| matches!(part, StrPart::Term(_))) {
            return Term::Str(None, parts);
        }
        let pieces = parts.into_iter().map(|part| match part {
            StrPart::Term(term) => pipe(self.term(term), call(format.unwrap_or("@text"), [])),
            plain => Term::Str(None, vec![plain]),
        });
        pieces
            .reduce(|text, piece| call("_add", [text, piece]))
            .unwrap_or_default()
    }

    fn field<'s>(
        &self,
        (key, value): (Syntax<'s>, Option<Syntax<'s>>),
    ) -> (Syntax<'s>, Option<Syntax<'s>>) {
        match (self.term(key), value.map(|it| self.term(it))) {
            (key @ Term::Str(..), value) | (key, value @ None) => (key, value),
            (key, value) => (pipe(key, call("_key", [])), value),
        }
    }

    fn step<'s>(&self, of: Syntax<'s>, part: Part<Syntax<'s>>, opt: Opt) -> Syntax<'s> {
        let is_optional = call(
            if matches!(opt, Opt::Optional) {
                "true"
            } else {
                "false"
            },
            [],
        );
        let bound = |bound: Option<Syntax<'s>>| bound.map_or(call("null", []), |it| self.term(it));
        let plain = |of, part| Term::Path(Box::new(of), Path(vec![(part, opt)]));
        match part {
            Part::Range(None, None) => plain(of, part),
            Part::Range(from, to) => call("_slice", [of, bound(from), bound(to), is_optional]),
            Part::Index(key) => match self.term(key) {
                name @ Term::Str(..) => plain(of, Part::Index(name)),
                key => call("_index", [of, key, is_optional]),
            },
        }
    }

    fn operation<'s>(
        &self,
        left: Syntax<'s>,
        operator: BinaryOp<&'s str>,
        right: Syntax<'s>,
    ) -> Syntax<'s> {
        let name = match operator {
            BinaryOp::Math(math) => arithmetic(math),
            BinaryOp::Cmp(comparison) if self.has_no_quotes => as_typed(comparison),
            BinaryOp::Assign => "_assign",
            BinaryOp::Update => "_update",
            BinaryOp::UpdateAlt => "_update_alternative",
            BinaryOp::UpdateMath(math) => {
                let change = call(arithmetic(math), [call("first", []), call("last", [])]);
                return call("_update_with", [left, right, change]);
            }
            operator => return Term::BinOp(Box::new(left), operator, Box::new(right)),
        };
        call(name, [left, right])
    }
}

/// jaq goes on from each result of a step. jq goes on from the last, or from null if there is none.
fn fold<'s>(kind: &str, steps: Vec<Syntax<'s>>) -> Vec<Syntax<'s>> {
    let listed = |term| Term::Arr(Some(Box::new(term)));
    let mut steps = steps.into_iter();
    let (Some(start), Some(step)) = (steps.next(), steps.next()) else {
        return Vec::new();
    };
    let own = match kind {
        "reduce" => vec![start, pipe(listed(step), call("last", []))],
        _ => vec![
            pipe(start, listed(Term::Id)),
            listed(pipe(call("last", []), step)),
            pipe(call("_each", []), steps.next().unwrap_or_default()),
        ],
    };
    own.into_iter().chain(steps).collect()
}

fn as_typed(comparison: Cmp) -> &'static str {
    match comparison {
        Cmp::Eq => "_equal_as_typed",
        Cmp::Ne => "_unequal_as_typed",
        Cmp::Lt => "_less_as_typed",
        Cmp::Le => "_at_most_as_typed",
        Cmp::Gt => "_more_as_typed",
        Cmp::Ge => "_at_least_as_typed",
    }
}

fn arithmetic(math: Math) -> &'static str {
    match math {
        Math::Add => "_add",
        Math::Sub => "_subtract",
        Math::Mul => "_multiply",
        Math::Div => "_divide",
        Math::Rem => "_remainder",
    }
}

/// A definition cannot call the function that it hides, so these have names of their own.
fn ours(name: &str) -> &str {
    match name {
        "has" => "_has",
        "contains" => "_contains",
        "indices" => "_indices",
        "reverse" => "_reverse",
        "limit" => "_limit",
        "floor" => "_floor",
        "ceil" => "_ceil",
        "round" => "_round",
        "sqrt" => "_sqrt",
        "pow" => "_pow",
        "mktime" => "_mktime",
        "todateiso8601" => "todate",
        "fromdateiso8601" => "fromdate",
        other => other,
    }
}

fn call<'s, const N: usize>(name: &'s str, arguments: [Syntax<'s>; N]) -> Syntax<'s> {
    Term::Call(name, arguments.into())
}

fn pipe<'s>(left: Syntax<'s>, right: Syntax<'s>) -> Syntax<'s> {
    Term::BinOp(Box::new(left), BinaryOp::Pipe(None), Box::new(right))
}
