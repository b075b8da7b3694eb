//! `--paginate`: asks for page after page, and writes their rows out as one list.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::HumanCount;
use reqwest::Response;
use roomkey_control_room::internal::{Call, ListPage};
use roomkey_protocol::internal::{Code, Failure};
use serde_json::{Map, Value, json};

use super::cursor::Cursor;
use super::output::Output;
use super::{input, refusal, reply};
use crate::commands::caller::ApiClient;
use crate::problem::{Result, usage};
use crate::terminal::{Spinner, caution};

/// The most that the audit log gives, and less than any other list's limit.
const USUAL_LENGTH: u64 = 400;
/// Work items come in pages of up to 300 MB.
const LARGEST_PAGE: usize = 320_000_000;
const MOST_TRIES: u64 = 4;
const LONGEST_WAIT_SECONDS: u64 = 60;

pub struct List {
    call: Call,
    search: Value,
    /// Where the search has its `page`.
    pointer: &'static str,
    start: u64,
}

enum Fetched {
    Printout(String),
    Refusal(Response),
}

impl List {
    pub fn new(call: Call, typed: Option<&str>) -> Result<Self> {
        if call.method() != "POST" || !call.only_reads() {
            return Err(usage(
                "--paginate repeats its call, so it is only for a POST to a list.",
                "Give a path that ends in /list, such as /v3/activity/list.",
            ));
        }
        let typed = typed.filter(|text| !text.trim().is_empty()).unwrap_or("{}");
        let bad = |cause: String| {
            usage(
                cause,
                r#"--paginate needs a search such as {"filter": …, "sort": […]}."#,
            )
        };
        let search: Map<String, Value> = serde_json::from_str(typed).map_err(|_| {
            bad(input::fault_in(typed).unwrap_or("The body is not a JSON object.".into()))
        })?;
        let mut search = Value::Object(search);
        let is_nested = search["filterRequest"].is_object();
        let (pointer, page) = match is_nested {
            true => ("/filterRequest/page", &mut search["filterRequest"]["page"]),
            false => ("/page", &mut search["page"]),
        };
        let number = |name, usual| match &page[name] {
            Value::Null => Some(usual),
            given => given.as_u64().or_else(|| given.as_str()?.parse().ok()),
        };
        let numbers = number("offset", 0).zip(number("length", USUAL_LENGTH));
        let (start, length) = numbers
            .ok_or_else(|| bad("The page's offset and length must be whole numbers.".into()))?;
        // Pages overlap by a row, so one row would make no headway.
        *page = json!({"length": if length < 2 { USUAL_LENGTH } else { length }});
        Ok(Self {
            call,
            search,
            pointer,
            start,
        })
    }

    pub fn call(&self) -> &Call {
        &self.call
    }

    /// `page` is written last, so that what a failure leaves in a pipe is not JSON.
    pub async fn fetch(mut self, mut caller: ApiClient<'_>, mut output: Output) -> Result {
        let counts = Arc::new([AtomicU64::new(0), AtomicU64::new(0)]);
        let shown = counts.clone();
        let spinner = Spinner::showing(move || match shown.each_ref().map(|it| it.load(Relaxed)) {
            [rows, 0] => format!("Fetched {} rows", HumanCount(rows)),
            [rows, all] => format!(
                "Fetched {} of {} rows",
                HumanCount(rows),
                HumanCount(all.max(rows))
            ),
        });
        let mut cursor = Cursor::new(self.start);
        let outcome = self
            .write_rows(&mut caller, &mut cursor, &mut output, &counts)
            .await;
        drop(spinner);
        if !matches!(outcome, Ok(None)) && cursor.rows() > 0 {
            caution(format!(
                "The list is not whole: it broke off after {} rows.",
                HumanCount(cursor.rows())
            ));
        }
        match outcome? {
            Some(response) => refusal::report_on_stderr(caller, &self.call, response).await,
            None => output.finish().map(|()| ExitCode::SUCCESS),
        }
    }

    /// Returns the reply that refused a page, if one did.
    async fn write_rows(
        &mut self,
        caller: &mut ApiClient<'_>,
        cursor: &mut Cursor,
        output: &mut Output,
        counts: &[AtomicU64; 2],
    ) -> Result<Option<Response>> {
        let (mut text, mut separator, mut total) = (String::from("{\"list\":["), "", None);
        while let Some(offset) = cursor.next_offset() {
            let body = match self.page_at(offset, caller).await? {
                Fetched::Printout(body) => body,
                Fetched::Refusal(response) => return Ok(Some(response)),
            };
            let page = ListPage::read(&body).ok_or_else(no_list)?;
            total = total.or(page.total);
            for row in cursor.take(&page)? {
                text.extend([std::mem::replace(&mut separator, ",\n"), row.get()]);
            }
            counts[0].store(cursor.rows(), Relaxed);
            counts[1].store(
                page.matching.unwrap_or(0).saturating_sub(self.start),
                Relaxed,
            );
            if !output.write(text.as_bytes())? {
                return Ok(None);
            }
            text.clear();
        }
        let matching = cursor.matching();
        let page = json!({"offset": self.start, "total": total.unwrap_or(0).max(matching), "totalFilter": matching});
        output.write(format!("],\n\"page\":{page}}}\n").as_bytes())?;
        Ok(None)
    }

    /// A list only reads, so asking again is safe.
    async fn page_at(&mut self, offset: u64, caller: &mut ApiClient<'_>) -> Result<Fetched> {
        if let Some(page) = self.search.pointer_mut(self.pointer) {
            page["offset"] = offset.into();
        }
        self.call.set_body(self.search.to_string().into_bytes());
        let mut tries = 0;
        loop {
            tries += 1;
            let seconds = match self.try_once(caller).await {
                outcome if tries == MOST_TRIES => return outcome,
                Ok(Fetched::Refusal(response)) if reply::refuses_token(&response) => {
                    if !caller.was_replaced()? {
                        return Ok(Fetched::Refusal(response));
                    }
                    0
                }
                Ok(Fetched::Refusal(response)) if response.status() == 429 => {
                    let asked = response.headers().get("retry-after");
                    match asked.and_then(|it| it.to_str().ok()?.parse().ok()) {
                        Some(seconds) if seconds > LONGEST_WAIT_SECONDS => {
                            return Ok(Fetched::Refusal(response));
                        }
                        asked => asked.unwrap_or(1 << tries),
                    }
                }
                Err(failure) if failure.code == Code::Dropped => tries - 1,
                outcome => return outcome,
            };
            tokio::time::sleep(Duration::from_secs(seconds)).await;
        }
    }

    async fn try_once(&self, caller: &mut ApiClient<'_>) -> Result<Fetched> {
        let response = caller.make(&self.call).await?;
        if !response.status().is_success() {
            return Ok(Fetched::Refusal(response));
        }
        let body = reply::read(response, &self.call, LARGEST_PAGE).await?;
        String::from_utf8(body)
            .map(Fetched::Printout)
            .map_err(|_| no_list())
    }
}

fn no_list() -> Failure {
    Failure::new(
        Code::Internal,
        "The reply is not a list.",
        "Leave out --paginate to see it.",
    )
}
