//! One page of a list, in any of the shapes that the vendor's OpenAPI files declare.

use serde_json::value::RawValue;

use crate::wire::Object;

#[non_exhaustive]
pub struct ListPage<'a> {
    pub rows: Vec<&'a RawValue>,
    pub offset: Option<u64>,
    /// Rows before the filter.
    pub total: Option<u64>,
    /// Rows that pass the filter, on all pages.
    pub matching: Option<u64>,
}

impl<'a> ListPage<'a> {
    /// None for a reply that is no list.
    pub fn read(reply: &'a str) -> Option<Self> {
        let reply = reply.trim_start_matches('\u{feff}');
        let Ok(rows) = serde_json::from_str::<Vec<&RawValue>>(reply) else {
            return Self::in_object(reply);
        };
        // Work items wrap their page in an array, and queue automations are a bare one.
        let wrapped = match rows[..] {
            [only] => Self::in_object(only.get()).filter(|it| it.matching.or(it.total).is_some()),
            _ => None,
        };
        wrapped.or(Some(Self {
            rows,
            offset: None,
            total: None,
            matching: None,
        }))
    }

    fn in_object(text: &'a str) -> Option<Self> {
        let reply = Object::parse(text)?;
        let page = reply.object("page").unwrap_or_default();
        let number = |name| page.text(name)?.parse().ok();
        let matching = number("totalFilter");
        // Pools have the list inside the page, and an empty one may be left out.
        let rows = reply.get("list").or_else(|| page.get("list"));
        Some(Self {
            rows: rows.or_else(|| matching.map(|_| Vec::new()))?,
            offset: number("offset"),
            total: number("total"),
            matching,
        })
    }

    /// A row's `id`, whether a string or a number.
    pub fn id_of(row: &RawValue) -> Option<String> {
        Object::parse(row.get())?.text("id")
    }
}
