//! The list convention: a filter, a sort and a page go in, and counts and rows come out.

use std::cmp::Ordering;

use serde_json::{Value, json};

use crate::authentication::{Outcome, bad_request};
use crate::world::World;
use crate::{ListShape, Quirks, Seen, reply};

const LONGEST_PAGE: u64 = 1000;

const USUAL_LENGTH: u64 = 100;

/// A list of `count` rows, which `row` makes in the order of their ids.
pub(crate) fn page(
    request: &Seen,
    quirks: &Quirks,
    longest: u64,
    count: u64,
    row: impl Fn(u64) -> Value,
) -> Outcome {
    let asked = match &request.body[..] {
        [] => json!({}),
        body => serde_json::from_slice(body).map_err(|_| bad_request("The body is not JSON."))?,
    };
    let (filter, sort) = (&asked["filter"], &asked["sort"][0]);
    let field = sort["field"].as_str().unwrap_or("id");
    let descending = sort["direction"] != "asc";
    // With neither a filter nor another order, only the page's rows are made.
    let chosen = (!filter.is_null() || field != "id").then(|| {
        let mut chosen: Vec<Value> = (0..count)
            .map(&row)
            .filter(|it| passes(filter, it))
            .collect();
        chosen.sort_by(|one, other| compare(&one[field], &other[field]));
        chosen
    });
    let matching = chosen.as_ref().map_or(count, |it| it.len() as u64);
    let offset = asked["page"]["offset"].as_u64().unwrap_or(0);
    let length = asked["page"]["length"].as_u64().unwrap_or(USUAL_LENGTH);
    let length = length.min(quirks.page_cap.unwrap_or(longest));
    let end = offset
        .saturating_add(length)
        .min(matching)
        .min(quirks.offset_limit.unwrap_or(u64::MAX));
    let rows: Vec<Value> = (offset..end)
        .map(|at| if descending { matching - 1 - at } else { at })
        .map(|at| {
            chosen
                .as_ref()
                .map_or_else(|| row(at), |it| it[at as usize].clone())
        })
        .collect();

    let mut page = json!({"offset": offset, "total": count, "totalFilter": matching});
    let body = match quirks.list_shape {
        ListShape::Standard => json!({"page": page, "list": rows}),
        ListShape::InArray => json!([{"page": page, "list": rows}]),
        ListShape::Bare => rows.into(),
        ListShape::InsidePage => {
            page["list"] = rows.into();
            json!({ "page": page })
        }
    };
    Ok(reply::json(200, &body))
}

fn passes(filter: &Value, row: &Value) -> bool {
    let mut operands = filter["operands"].as_array().into_iter().flatten();
    let (held, value) = (
        &row[filter["field"].as_str().unwrap_or_default()],
        &filter["value"],
    );
    let lower = |it: &Value| it.as_str().unwrap_or_default().to_lowercase();
    let order = compare(held, value);
    match filter["operator"].as_str().unwrap_or("NONE") {
        "and" => operands.all(|it| passes(it, row)),
        "or" => operands.any(|it| passes(it, row)),
        "not" => !operands.any(|it| passes(it, row)),
        "substring" => lower(held).contains(&lower(value)),
        "eq" => order.is_eq(),
        "ne" => order.is_ne(),
        "lt" => order.is_lt(),
        "le" => order.is_le(),
        "gt" => order.is_gt(),
        "ge" => order.is_ge(),
        _ => true,
    }
}

/// Values are strings, and those that are numbers compare as such.
fn compare(one: &Value, other: &Value) -> Ordering {
    let (one, other) = (
        one.as_str().unwrap_or_default(),
        other.as_str().unwrap_or_default(),
    );
    match (one.parse::<u64>(), other.parse::<u64>()) {
        (Ok(one), Ok(other)) => one.cmp(&other),
        _ => one.cmp(other),
    }
}

pub(crate) fn list(world: &World, request: &Seen, rows: Vec<Value>) -> Outcome {
    let row = |index| rows[index as usize].clone();
    page(request, &world.quirks, LONGEST_PAGE, rows.len() as u64, row)
}
