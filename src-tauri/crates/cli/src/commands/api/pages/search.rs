//! The user's search, which is sent as it was typed but for its page and the end of its sort.

use indexmap::IndexMap;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use super::super::input;
use crate::problem::{Result, usage};

/// The most that the audit log gives, and less than any other list's limit.
const USUAL_LENGTH: u64 = 400;
/// The package list has its filter, sort and page in here.
const NEST: &str = "filterRequest";

type Object = IndexMap<String, Box<RawValue>>;

pub struct Search {
    /// What is around the search, if that is nested.
    outer: Option<Object>,
    inner: Object,
    page: Object,
    /// The sort with `id` as its last key, unless it was typed so or the server refuses that.
    total_sort: Option<Box<RawValue>>,
    /// The fields that decide the order before `id` does.
    pub sorted_by: Vec<String>,
    pub start: u64,
}

impl Search {
    pub fn read(path: &str, typed: Option<&str>) -> Result<Self> {
        let typed = typed.filter(|text| !text.trim().is_empty()).unwrap_or("{}");
        let bad = |cause: &str| {
            let next = r#"--paginate needs a search such as {"filter": …, "sort": […]}."#;
            usage(cause, next)
        };
        let whole: Object = serde_json::from_str(typed).map_err(|_| {
            bad(&input::fault_in(typed).unwrap_or("The body is not a JSON object.".into()))
        })?;
        let route = path
            .split('?')
            .next()
            .unwrap_or_default()
            .trim_end_matches('/');
        let (outer, inner) = if whole.contains_key(NEST) {
            let inner = part(&whole, NEST).ok_or_else(|| bad("filterRequest is not an object."))?;
            (Some(whole), inner)
        } else if route.ends_with("/packages/package/list") {
            if ["filter", "sort", "page"]
                .iter()
                .any(|it| whole.contains_key(*it))
            {
                return Err(bad(
                    "The package list takes its filter, sort and page inside filterRequest.",
                ));
            }
            (Some(whole), Object::new())
        } else {
            (None, whole)
        };

        let mut page: Object = part(&inner, "page").ok_or_else(|| bad("page is not an object."))?;
        let number = |name, usual| match part(&page, name)? {
            Value::Null => Some(usual),
            given => given.as_u64().or_else(|| given.as_str()?.parse().ok()),
        };
        let (start, length) = (number("offset", 0).zip(number("length", USUAL_LENGTH)))
            .ok_or_else(|| bad("The page's offset and length must be whole numbers."))?;
        // Pages overlap by two rows, so shorter ones would make no headway.
        page.insert(
            "length".into(),
            raw(&if length < 3 { USUAL_LENGTH } else { length }),
        );

        let mut sort: Vec<Box<RawValue>> =
            part(&inner, "sort").ok_or_else(|| bad("sort is not a list."))?;
        let keys = sort
            .iter()
            .map(|key| serde_json::from_str(key.get()).unwrap_or_default());
        let keys: Vec<Value> = keys.collect();
        let fields = keys.iter().filter_map(|key| key["field"].as_str());
        let has_id = fields.clone().any(|field| field == "id");
        let direction = keys.last().and_then(|key| key["direction"].as_str());
        sort.push(raw(
            &json!({"field": "id", "direction": direction.unwrap_or("desc")}),
        ));
        Ok(Self {
            outer,
            inner,
            page,
            total_sort: (!has_id).then(|| raw(&sort)),
            sorted_by: fields
                .take_while(|it| *it != "id")
                .map(Into::into)
                .collect(),
            start,
        })
    }

    pub fn body_at(&self, offset: u64) -> Vec<u8> {
        let (mut inner, mut page) = (self.inner.clone(), self.page.clone());
        page.insert("offset".into(), raw(&offset));
        inner.extend(self.total_sort.clone().map(|sort| ("sort".into(), sort)));
        inner.insert("page".into(), raw(&page));
        let mut body = raw(&inner);
        if let Some(mut outer) = self.outer.clone() {
            outer.insert(NEST.into(), body);
            body = raw(&outer);
        }
        body.get().into()
    }

    /// Leaves the sort as it was typed. Returns whether that is a change.
    pub fn stop_sorting_by_id(&mut self) -> bool {
        self.total_sort.take().is_some()
    }
}

/// What is absent or null gives the default, and what is of another type gives None.
fn part<T: serde::de::DeserializeOwned + Default>(object: &Object, name: &str) -> Option<T> {
    let text = object.get(name).map_or("null", |it| it.get());
    serde_json::from_str::<Option<T>>(text)
        .ok()
        .map(Option::unwrap_or_default)
}

fn raw(value: &impl serde::Serialize) -> Box<RawValue> {
    to_raw_value(value).expect("all keys are strings")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sent(path: &str, typed: &str) -> String {
        String::from_utf8(Search::read(path, Some(typed)).unwrap().body_at(7)).unwrap()
    }

    #[test]
    fn only_the_page_and_the_last_key_of_the_sort_are_ours() {
        let typed = r#"{"z":{"b":12345678901234567890123,"a":1.50},"sort":[{"field":"name","direction":"asc"}]}"#;
        let ours = r#",{"direction":"asc","field":"id"}],"page":{"length":400,"offset":7}}"#;
        assert_eq!(sent("/v1/a/list", typed), typed.replace("]}", ours));
    }

    #[test]
    fn the_package_list_gets_its_page_inside_filter_request() {
        for typed in [r#"{"all":true}"#, r#"{"all":true,"filterRequest":{}}"#] {
            let body: Value = sent("/v3/packages/package/list", typed).parse().unwrap();
            assert_eq!(body["filterRequest"]["page"]["offset"], 7);
            assert_eq!((&body["all"], &body["page"]), (&true.into(), &Value::Null));
        }
    }
}
