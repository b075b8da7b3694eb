//! Reads one reply.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::body::Bytes;
use indicatif::DecimalBytes;
use reqwest::Response;
use roomkey_control_room::internal::Call;
use roomkey_protocol::internal::{Code, Failure, Secret};

use super::output::Output;
use super::{MOST_HELD, too_large};
use crate::problem::Result;
use crate::terminal::{Printout, Spinner, bold, plain};

const LONGEST_SILENCE: Duration = Duration::from_secs(600);

pub fn is_page(response: &Response) -> bool {
    is_of_type(response, "html")
}

fn is_of_type(response: &Response, word: &str) -> bool {
    let kind = response.headers().get("content-type");
    let kind = kind.and_then(|kind| kind.to_str().ok());
    kind.is_some_and(|kind| kind.to_ascii_lowercase().contains(word))
}

/// A VPN or a proxy answers 200 with its sign-in page, and may not say that it is one.
fn refuse_page(response: &Response, start: &[u8], call: &Call) -> Result<()> {
    let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start);
    let begins = |tag: &str| {
        let head = start.trim_ascii_start().get(..tag.len());
        head.is_some_and(|head| head.eq_ignore_ascii_case(tag.as_bytes()))
    };
    let looks_so = begins("<!doctype html") || begins("<html");
    let accepted = call.headers().get("accept").and_then(|it| it.to_str().ok());
    let is_wanted = accepted.is_some_and(|kinds| kinds.contains("html"));
    let is_file = is_of_type(response, "octet-stream");
    if is_wanted || !(is_page(response) || (looks_so && !is_file)) {
        return Ok(());
    }
    let doubt = if call.only_reads() {
        ""
    } else {
        Call::MAY_HAVE_ACTED
    };
    Err(Failure::new(
        Code::NotControlRoom,
        "The answer is a web page, not Control Room's API.",
        format!("A VPN or gateway may want you to sign in. If you want the page, add -H \"Accept: text/html\". {doubt}").trim_end(),
    ))
}

/// Such as `/v2/…`. Elsewhere on the server, a web page is no surprise.
fn is_for_api(call: &Call) -> bool {
    let is_version = |part: &str| {
        part.strip_prefix('v')
            .is_some_and(|it| it.parse::<u8>().is_ok())
    };
    call.path().split('/').any(is_version)
}

pub fn refuses_token(response: &Response) -> bool {
    response.status() == 401 && !is_page(response)
}

pub fn print_head(response: &Response, token: &Secret) -> Result<()> {
    let mut page = Printout::default();
    page.line([format!("{:?} {}", response.version(), response.status())]);
    for (name, value) in response.headers() {
        let value =
            String::from_utf8_lossy(value.as_bytes()).replace(token.expose(), "(your token)");
        page.line([bold(name), plain(format!(": {value}"))]);
    }
    page.gap().print()
}

pub async fn deliver(mut response: Response, call: &Call, mut output: Output) -> Result<()> {
    let received = Arc::new(AtomicU64::new(0));
    let whole = response
        .content_length()
        .map(|size| format!(" of {}", DecimalBytes(size)));
    let (so_far, whole) = (received.clone(), whole.unwrap_or_default());
    let spinner =
        Spinner::showing(move || format!("Received {}{whole}", DecimalBytes(so_far.load(Relaxed))));
    let mut chunk = next_chunk(&mut response, call).await?;
    let start = chunk.as_deref().unwrap_or_default();
    if response.status().is_success() && (is_for_api(call) || !output.is_plain()) {
        refuse_page(&response, start, call)?;
    }
    if !is_of_type(&response, "json") {
        output.expect_other_data();
    }
    while let Some(bytes) = chunk {
        received.fetch_add(bytes.len() as u64, Relaxed);
        if !output.write(&bytes)? {
            break;
        }
        chunk = next_chunk(&mut response, call).await?;
    }
    drop(spinner);
    output.finish()
}

/// All of a good reply.
pub async fn read_data(mut response: Response, call: &Call) -> Result<Vec<u8>> {
    let body = read(&mut response, call, MOST_HELD).await?;
    refuse_page(&response, &body, call)?;
    match body.len() > MOST_HELD {
        true => Err(too_large(
            Code::Internal,
            "A page",
            "Ask for shorter pages.",
        )),
        false => Ok(body),
    }
}

/// Stops once it has more than `most` bytes.
pub async fn read(response: &mut Response, call: &Call, most: usize) -> Result<Vec<u8>> {
    let mut body = Vec::new();
    while body.len() <= most
        && let Some(chunk) = next_chunk(response, call).await?
    {
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

async fn next_chunk(response: &mut Response, call: &Call) -> Result<Option<Bytes>> {
    let chunk = tokio::time::timeout(LONGEST_SILENCE, response.chunk()).await;
    chunk.ok().and_then(|chunk| chunk.ok()).ok_or_else(|| {
        let next = if call.only_reads() {
            "Call again."
        } else {
            Call::MAY_HAVE_ACTED
        };
        Failure::new(Code::Dropped, "The reply stopped before its end.", next)
    })
}
