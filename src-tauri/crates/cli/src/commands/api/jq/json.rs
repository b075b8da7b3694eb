//! Strict JSON in and out. jaq's own reader and writer allow more than JSON does.

use std::fmt::Write;

use jaq_json::{Error, Num, Val};
use jaq_std::ValT;
use serde::de::IgnoredAny;

/// As in jq 1.6.
const DEEPEST: usize = 256;

pub fn object<K: Into<String>>(fields: impl IntoIterator<Item = (K, Val)>) -> Val {
    let fields = fields
        .into_iter()
        .map(|(key, value)| (key.into().into(), value));
    Val::obj(fields.collect())
}

/// The error completes a sentence about the text.
pub fn read(text: &[u8]) -> Result<Vec<Val>, String> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let mut values = serde_json::Deserializer::from_slice(text).into_iter::<IgnoredAny>();
    if !values.all(|value| value.is_ok()) {
        return Err("is not JSON".into());
    }
    if depth_of(text) > DEEPEST {
        return Err(format!("is nested more than {DEEPEST} levels deep"));
    }
    let values: Result<_, _> = jaq_json::read::parse_many(text).collect();
    values.map_err(|_| "is not JSON".into())
}

fn depth_of(json: &[u8]) -> usize {
    let (mut depth, mut deepest, mut in_string, mut escaped) = (0_usize, 0, false, false);
    for byte in json {
        match (in_string, byte) {
            (true, _) if escaped => escaped = false,
            (true, b'\\') => escaped = true,
            (_, b'"') => in_string = !in_string,
            (false, b'[' | b'{') => depth += 1,
            (false, b']' | b'}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// A string as it is, and all else as JSON.
pub fn text_of(value: &Val) -> Result<String, String> {
    match value.as_bytes() {
        Some(text) => Ok(String::from_utf8_lossy(text).into()),
        None => json_of(value),
    }
}

pub fn json_of(value: &Val) -> Result<String, String> {
    let mut json = String::new();
    write(&mut json, value, 0).map(|()| json)
}

fn write(json: &mut String, value: &Val, depth: usize) -> Result<(), String> {
    if depth > DEEPEST {
        return Err(format!(
            "a result is nested more than {DEEPEST} levels deep"
        ));
    }
    match value {
        Val::Null | Val::Bool(_) | Val::Num(Num::Int(_) | Num::BigInt(_)) => {
            let _ = write!(json, "{value}");
        }
        Val::Num(Num::Dec(typed)) if serde_json::from_str::<IgnoredAny>(typed).is_ok() => {
            *json += typed
        }
        Val::Num(_) => *json += &float(value.as_f64().unwrap_or(f64::NAN)),
        Val::TStr(text) | Val::BStr(text) => {
            let quoted = serde_json::Value::from(String::from_utf8_lossy(text)).to_string();
            *json += &quoted.replace('\x7f', "\\u007f");
        }
        Val::Arr(items) => {
            json.push('[');
            for (at, item) in items.iter().enumerate() {
                *json += if at > 0 { "," } else { "" };
                write(json, item, depth + 1)?;
            }
            json.push(']');
        }
        Val::Obj(fields) => {
            json.push('{');
            for (at, (key, field)) in fields.iter().enumerate() {
                if key.as_bytes().is_none() {
                    return Err(format!("the key {key} is not a string"));
                }
                *json += if at > 0 { "," } else { "" };
                write(json, key, depth + 1)?;
                json.push(':');
                write(json, field, depth + 1)?;
            }
            json.push('}');
        }
    }
    Ok(())
}

/// jq takes to an exponent where there would be four zeros before the digits, or 16 after them.
fn float(number: f64) -> String {
    if number.is_nan() {
        return "null".into();
    }
    let number = number.clamp(f64::MIN, f64::MAX);
    let short = format!("{number:e}");
    let (digits, exponent) = short.split_once('e').unwrap_or((&short, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let length = digits.bytes().filter(u8::is_ascii_digit).count() as i32;
    match exponent < -4 || exponent >= length + 15 {
        true => format!("{digits}e{exponent:+03}"),
        false => number.to_string(),
    }
}

pub fn text(value: &Val) -> Result<&str, Error> {
    let text = value
        .as_bytes()
        .and_then(|bytes| str::from_utf8(bytes).ok());
    text.ok_or_else(|| Error::str(format_args!("{value} is not a string")))
}
