//! `api`: one call, or all the pages of a list.

mod ascii;
mod file;
mod input;
mod jq;
mod layout;
mod output;
mod pages;
mod refusal;
mod reply;
mod table;
mod unread;
mod upload;

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use http::Method;
use indicatif::DecimalBytes;
use roomkey_control_room::internal::{Call, only_reads};
use roomkey_protocol::internal::{Code, Failure};

use super::caller::{ApiClient, block_on};
use crate::arguments::Api;
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::Spinner;
use output::Output;

/// The most of a body or a reply that is kept in memory. Work items come in pages of up to 300 MB.
const MOST_HELD: usize = 320_000_000;

fn too_large(code: Code, what: &str, next: &str) -> Failure {
    let cause = format!(
        "{what} is over {} MB, which is more than Roomkey holds in memory.",
        MOST_HELD / 1_000_000
    );
    Failure::new(code, cause, next)
}

pub fn run(link: &Link, options: &Api) -> Result {
    let outcome = call(link, options);
    if options.input.is_none() && options.fields.is_empty() {
        let method = options.method.as_deref().unwrap_or_default().to_uppercase();
        let is_search = options.paginate || options.csv.is_some();
        unread::warn(is_search || ["POST", "PUT", "PATCH"].contains(&&*method));
    }
    outcome
}

fn call(link: &Link, options: &Api) -> Result {
    let has_body = options.input.is_some() || !options.fields.is_empty() || options.paginate;
    let is_search = options.csv.is_some() && only_reads(&Method::POST, &options.path);
    let usual = if has_body || is_search { "POST" } else { "GET" };
    let mut call = Call::new(options.method.as_deref().unwrap_or(usual), &options.path)?;
    options
        .headers
        .iter()
        .try_for_each(|line| call.add_header(line))?;
    (options
        .headers
        .iter()
        .chain(&options.fields)
        .chain([&options.path]))
    .try_for_each(|text| input::refuse_key_in(text.as_bytes()))?;
    // All that can be refused is refused before the server acts, and before a slow pipe can hold
    // a refresh up.
    let output = Output::prepare(options)?;
    if options.paginate {
        let search = options.input.as_deref().map(input::read_text).transpose()?;
        let list = pages::List::new(call, search.as_deref())?;
        let caller = ApiClient::new(link, list.call())?;
        return block_on(list.fetch(caller, output));
    }
    let upload_size = match &options.input {
        Some(path) => input::attach(&mut call, path)?,
        None if options.fields.is_empty() => {
            if is_search && call.method() == Method::POST {
                call.set_body(b"{}".into());
            }
            0
        }
        None => upload::attach_form(&mut call, &options.fields)?,
    };
    block_on(once(
        ApiClient::new(link, &call)?,
        &call,
        upload_size,
        options.include,
        output,
    ))
}

async fn once(
    mut caller: ApiClient<'_>,
    call: &Call,
    upload_size: u64,
    include: bool,
    output: Output,
) -> Result {
    let sent = call.sent();
    let progress = move || match sent.load(Relaxed) {
        sent if sent < upload_size => format!(
            "Sent {} of {}",
            DecimalBytes(sent),
            DecimalBytes(upload_size)
        ),
        _ => "Calling Control Room…".to_owned(),
    };
    let mut may_repeat = true;
    let response = loop {
        let spinner = Spinner::showing(progress.clone());
        let response = caller.make(call).await?;
        drop(spinner);
        // Only a page in the browser can have replaced the token under the call.
        let is_stale = may_repeat
            && reply::refuses_token(&response)
            && caller.is_shared()?
            && caller.was_replaced()?;
        if !is_stale {
            break response;
        }
        may_repeat = false;
    };
    if include {
        reply::print_head(&response, caller.token())?;
    }
    if !response.status().is_success() {
        return refusal::report(caller, call, response, output).await;
    }
    reply::deliver(response, call, output).await?;
    Ok(ExitCode::SUCCESS)
}
