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
use crate::problem::Result;
use crate::terminal::{Printout, Spinner, bold, plain};

const LONGEST_SILENCE: Duration = Duration::from_secs(600);

pub fn is_page(response: &Response) -> bool {
    let kind = response.headers().get("content-type");
    kind.is_some_and(|kind| kind.as_bytes().starts_with(b"text/html"))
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
    while let Some(chunk) = next_chunk(&mut response, call).await? {
        received.fetch_add(chunk.len() as u64, Relaxed);
        if !output.write(&chunk)? {
            break;
        }
    }
    drop(spinner);
    output.finish()
}

/// Stops once it has more than `most` bytes.
pub async fn read(mut response: Response, call: &Call, most: usize) -> Result<Vec<u8>> {
    let mut body = Vec::new();
    while body.len() <= most
        && let Some(chunk) = next_chunk(&mut response, call).await?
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
