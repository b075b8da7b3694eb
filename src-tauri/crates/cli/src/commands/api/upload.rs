//! Files that stream from the disk, alone or in a multipart form.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll};

use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use hyper::body::{Body, Bytes, Frame};
use reqwest::RequestBuilder;
use reqwest::multipart::{Form, Part};
use roomkey_control_room::internal::Call;

use crate::problem::{Result, usage};

const CHUNK: u64 = 128 * 1024;

enum Value {
    Text(String),
    File(Upload),
}

struct Upload {
    path: PathBuf,
    size: u64,
    sent: Arc<AtomicU64>,
}

/// Returns the file's size.
pub fn attach_file(call: &mut Call, path: &Path) -> Result<u64> {
    let upload = Upload::of(path, call)?;
    let size = upload.size;
    call.set_stream(move |mut request| {
        request.headers_mut().insert(CONTENT_LENGTH, size.into());
        *request.body_mut() = Some(upload.body()?);
        Some(request)
    });
    Ok(size)
}

/// Returns the size of all the files.
pub fn attach_form(call: &mut Call, typed: &[String]) -> Result<u64> {
    let (mut fields, mut size) = (Vec::new(), 0);
    for field in typed {
        let (name, value) = field
            .split_once('=')
            .filter(|(name, _)| !name.is_empty())
            .ok_or_else(|| {
                usage(
                    "A field has no name, or no = sign.",
                    "Write -F NAME=VALUE, or -F NAME=@FILE.",
                )
            })?;
        let value = match value.strip_prefix('@') {
            Some(path) if !path.starts_with('@') => {
                let upload = Upload::of(path.as_ref(), call)?;
                size += upload.size;
                Value::File(upload)
            }
            escaped => Value::Text(escaped.unwrap_or(value).to_owned()),
        };
        fields.push((name.to_owned(), value));
    }
    call.set_stream(move |mut request| {
        let mut form = Form::new();
        for (name, value) in &fields {
            form = match value {
                Value::Text(text) => form.text(name.clone(), text.clone()),
                Value::File(upload) => form.part(name.clone(), upload.part()?),
            };
        }
        // Only the form knows its boundary.
        request.headers_mut().remove(CONTENT_TYPE);
        // reqwest encodes a form only through a client, so this client exists just for that and
        // sends nothing.
        let framer = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .build()
            .ok()?;
        RequestBuilder::from_parts(framer, request)
            .multipart(form)
            .build()
            .ok()
    });
    Ok(size)
}

impl Upload {
    fn of(path: &Path, call: &Call) -> Result<Self> {
        // Looked at before it is opened, since opening a pipe can wait for ever.
        let size = path.metadata().and_then(|about| match about.is_file() {
            true => File::open(path).map(|_| about.len()),
            false => Err(io::Error::other("it is not an ordinary file")),
        });
        let size = size.map_err(|error| {
            usage(
                format!("{} could not be read: {error}.", path.display()),
                "Give the name of a file. For a value that starts with @, write @@.",
            )
        })?;
        Ok(Self {
            path: path.into(),
            size,
            sent: call.sent(),
        })
    }

    fn body(&self) -> Option<reqwest::Body> {
        let rest = File::open(&self.path).ok()?.take(self.size);
        Some(reqwest::Body::wrap(Chunks {
            rest,
            sent: self.sent.clone(),
        }))
    }

    fn part(&self) -> Option<Part> {
        let ending = self
            .path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let kind = match ending.to_str() {
            Some("zip") => "application/zip",
            Some("csv") => "text/csv",
            Some("json") => "application/json",
            _ => "application/octet-stream",
        };
        let name = self.path.file_name()?.to_string_lossy().into_owned();
        Part::stream_with_length(self.body()?, self.size)
            .file_name(name)
            .mime_str(kind)
            .ok()
    }
}

/// A file as a request body. Its reads block, since the runtime has nothing else to do meanwhile.
struct Chunks {
    rest: Take<File>,
    sent: Arc<AtomicU64>,
}

impl Body for Chunks {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let size = self.rest.limit().min(CHUNK);
        let mut chunk = vec![0; size as usize];
        Poll::Ready((size > 0).then(|| {
            self.rest.read_exact(&mut chunk)?;
            self.sent.fetch_add(size, Relaxed);
            Ok(Frame::data(chunk.into()))
        }))
    }
}
