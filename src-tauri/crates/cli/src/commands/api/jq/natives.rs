//! What `builtins.jq` needs and the language cannot say, or only slowly.

use std::cell::RefCell;

use jaq_core::RunPtr;
use jaq_core::native::{self, Fun, bome, unary, v};
use jaq_json::{Error, Num, Rc, Val, ValR};
use jaq_std::ValT;

use super::super::table::is_formula;
use super::json::text;
use super::{Data, json, regexes};

/// What a run has noticed, beside its results. No `try` in the filter can hide it.
#[derive(Default)]
pub struct Findings {
    pub has_formula: bool,
    /// A number, and the text that it was compared with.
    pub lost_quotes: Option<[String; 2]>,
}

thread_local!(static FINDINGS: RefCell<Findings> = RefCell::default());

pub fn take_findings() -> Findings {
    FINDINGS.take()
}

/// Beyond this, a float no longer holds every whole number.
const MOST_EXACT: f64 = 9_007_199_254_740_992.0;
const LONGEST_LIST: usize = 10_000_000;

pub fn all() -> impl Iterator<Item = Fun<Data>> {
    let functions: [native::Filter<RunPtr<Data>>; 9] = [
        ("_whole", v(0), |cv| bome(Ok(whole(cv.1)))),
        ("_tojson", v(0), |cv| {
            bome(json::json_of(&cv.1).map(Val::from).map_err(Error::str))
        }),
        ("_fromjson", v(0), |cv| bome(from_json(&cv.1))),
        ("_tonumber", v(0), |cv| bome(to_number(&cv.1))),
        ("_without", v(1), |cv| unary(cv, without)),
        ("_with", v(2), |mut cv| {
            let (value, key) = (cv.0.pop_var(), cv.0.pop_var());
            bome(with(cv.1, key, value))
        }),
        ("_matches", v(2), |mut cv| {
            let (flags, pattern) = (cv.0.pop_var(), cv.0.pop_var());
            bome(regexes::matches(&cv.1, &pattern, &flags))
        }),
        ("_note_cell", v(0), |cv| {
            let is_one = text(&cv.1).is_ok_and(is_formula);
            FINDINGS.with_borrow_mut(|it| it.has_formula |= is_one);
            bome(Ok(cv.1))
        }),
        ("_note_lost_quotes", v(0), |cv| {
            let pair: Vec<Val> = cv.1.clone().into_seq().unwrap_or_default();
            let pair = Vec::from_iter(pair.iter().filter_map(|it| json::text_of(it).ok()));
            FINDINGS.with_borrow_mut(|it| it.lost_quotes = pair.try_into().ok());
            bome(Ok(cv.1))
        }),
    ];
    functions.into_iter().map(native::run::<Data>)
}

/// jq has one kind of number, so 4 / 2 is 2 and can be an index.
fn whole(value: Val) -> Val {
    match (&value, value.as_f64()) {
        (Val::Num(Num::Float(_) | Num::Dec(_)), Some(number)) => {
            match number.fract() == 0.0 && number.abs() < MOST_EXACT {
                true => (number as isize).into(),
                false => number.into(),
            }
        }
        _ => value,
    }
}

fn from_json(value: &Val) -> ValR {
    match json::read(text(value)?.as_bytes()).as_deref() {
        Ok([only]) => Ok(only.clone()),
        _ => Err(Error::str(format_args!("{value} is not one JSON value"))),
    }
}

fn to_number(value: &Val) -> ValR {
    let typed = text(value)?;
    let is_plain = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    let float = typed
        .parse::<f64>()
        .ok()
        .filter(|_| typed.chars().all(is_plain));
    let float = float.ok_or_else(|| Error::str(format_args!("{value} is not a number")))?;
    // What is JSON already keeps its digits.
    Ok(from_json(value).unwrap_or_else(|_| whole(float.into())))
}

/// Sets one field or item. Null becomes whatever can have it.
fn with(container: Val, key: Val, value: Val) -> ValR {
    let index = key.as_f64().map(|index| index.floor() as isize);
    match (container, index) {
        (Val::Null, Some(_)) => with(Val::from_iter([]), key, value),
        (Val::Null, None) => with(Val::obj(Default::default()), key, value),
        (Val::Obj(mut fields), None) if key.as_bytes().is_some() => {
            Rc::make_mut(&mut fields).insert(key, value);
            Ok(Val::Obj(fields))
        }
        (Val::Arr(mut items), Some(index)) => {
            let at = position(index, items.len()).filter(|at| *at < LONGEST_LIST);
            let at =
                at.ok_or_else(|| Error::str(format_args!("the index {key} is out of bounds")))?;
            let list = Rc::make_mut(&mut items);
            list.resize(list.len().max(at + 1), Val::Null);
            list[at] = value;
            Ok(Val::Arr(items))
        }
        (container, _) => Err(Error::index(container, key)),
    }
}

/// Removes several fields or items at once, and leaves the others in their order.
fn without(container: Val, keys: Val) -> ValR {
    let keys: Vec<Val> = keys.into_seq().unwrap_or_default();
    match container {
        Val::Null => Ok(Val::Null),
        Val::Obj(mut fields) if keys.iter().all(|key| key.as_bytes().is_some()) => {
            Rc::make_mut(&mut fields).retain(|key, _| !keys.contains(key));
            Ok(Val::Obj(fields))
        }
        Val::Arr(items) if keys.iter().all(|key| key.as_f64().is_some()) => {
            let mut kept: Vec<Option<&Val>> = items.iter().map(Some).collect();
            let indices = keys
                .iter()
                .filter_map(|key| position(key.as_f64()? as isize, items.len()));
            indices
                .filter(|at| *at < items.len())
                .for_each(|at| kept[at] = None);
            Ok(kept.into_iter().flatten().cloned().collect())
        }
        container => Err(Error::index(container, keys.into_iter().collect())),
    }
}

fn position(index: isize, length: usize) -> Option<usize> {
    usize::try_from(index)
        .ok()
        .or(length.checked_add_signed(index))
}
