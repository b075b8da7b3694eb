//! `--paginate`: asks for page after page, and writes their rows out as one list.

mod order;
mod reading;
mod search;
#[cfg(test)]
mod seeded;
mod walk;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::HumanCount;
use reqwest::Response;
use roomkey_control_room::internal::{Call, ListPage};
use roomkey_protocol::internal::{Code, Failure};
use serde_json::json;

use super::output::Output;
use super::{refusal, reply};
use crate::commands::caller::ApiClient;
use crate::problem::{Result, usage};
use crate::terminal::{Spinner, caution};
use reading::Reading;
use search::Search;
use walk::{Doubt, MOST_ROWS};

const MOST_TRIES: u64 = 4;
const LONGEST_WAIT_SECONDS: u64 = 60;

pub struct List {
    call: Call,
    search: Search,
}

enum Fetched {
    Page(Vec<u8>),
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
        let search = Search::read(call.path(), typed)?;
        Ok(Self { call, search })
    }

    pub fn call(&self) -> &Call {
        &self.call
    }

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
        let mut reading = Reading::new(self.search.start, &self.search.sorted_by);
        let outcome = self
            .write_rows(&mut caller, &mut reading, &mut output, &counts)
            .await;
        drop(spinner);
        if !matches!(outcome, Ok(None)) && reading.rows() > 0 {
            caution(format!(
                "The list is not whole: it broke off after {} rows.",
                HumanCount(reading.rows())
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
        reading: &mut Reading,
        output: &mut Output,
        counts: &[AtomicU64; 2],
    ) -> Result<Option<Response>> {
        let (start, mut total, mut matching) = (self.search.start, None, None);
        while let Some(offset) = reading.next_offset() {
            let body = match self.page_at(offset, caller).await? {
                Fetched::Page(body) => body,
                // Not every list can be sorted by id.
                Fetched::Refusal(response)
                    if matches!(response.status().as_u16(), 400 | 422 | 500)
                        && reading.rows() == 0
                        && self.search.stop_sorting_by_id() =>
                {
                    continue;
                }
                Fetched::Refusal(response) => return Ok(Some(response)),
            };
            let page = str::from_utf8(&body).ok().and_then(ListPage::read);
            let page = page.ok_or_else(no_list)?;
            (total, matching) = (page.total, page.matching);
            let rows = reading.take(&page).map_err(explain)?;
            counts[0].store(reading.rows(), Relaxed);
            counts[1].store(matching.unwrap_or(0).saturating_sub(start), Relaxed);
            if !output.write_rows(&rows)? {
                return Ok(None);
            }
        }
        let matching = matching.unwrap_or(start.saturating_add(reading.rows()));
        output.end_list(
            &json!({"offset": start, "total": total.unwrap_or(matching), "totalFilter": matching}),
        )?;
        Ok(None)
    }

    /// A list only reads, so asking again is safe.
    async fn page_at(&mut self, offset: u64, caller: &mut ApiClient<'_>) -> Result<Fetched> {
        self.call.set_body(self.search.body_at(offset));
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
        reply::read_data(response, &self.call)
            .await
            .map(Fetched::Page)
    }
}

fn explain(doubt: Doubt) -> Failure {
    let (cause, next) = match doubt {
        Doubt::Short { counted, given } => (
            format!("The server counts {counted} rows, and gave only {given} different ones."),
            "It may limit how far a list is read. Narrow the filter.",
        ),
        Doubt::Restless => (
            "The list changes faster than it can be read.".into(),
            "Filter it to a time that has passed, or ask for longer pages.",
        ),
        Doubt::Unordered => (
            "The list's rows moved between its pages, and no order by id shows that none was missed.".into(),
            "Have id among the fields, leave the sort out, or narrow the filter until it fits one page.",
        ),
        Doubt::NoHeadway => (
            "The server gives the same rows, whichever page is asked for.".into(),
            "This route may have no pages. Leave out --paginate.",
        ),
        Doubt::TooLong => (
            format!("The list has over {} rows.", HumanCount(MOST_ROWS)),
            "Narrow the filter, and read it in parts.",
        ),
    };
    Failure::new(Code::Internal, cause, next)
}

fn no_list() -> Failure {
    Failure::new(
        Code::Internal,
        "The reply is not a list.",
        "Leave out --paginate to see it.",
    )
}
