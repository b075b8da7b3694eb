//! What a live token gives access to.

use std::sync::LazyLock;

use bytes::Bytes;
use futures_util::stream;
use http_body_util::{BodyExt, StreamBody};
use hyper::body::Frame;
use hyper::header::CONTENT_LENGTH;
use serde_json::{Map, Value, json};

use crate::authentication::{Outcome, authenticate, bad_request, require_version};
use crate::endpoint::Api;
use crate::reply::{self, HttpResponse};
use crate::sessions::Session;
use crate::world::World;
use crate::{OwnUser, Seen, ServerAge, User, shapes};

const BOTS: &str = concat!(
    r#"{"page":{"offset":0,"total":2,"totalFilter":2},"list":["#,
    r#"{"id":"11","name":"Invoice intake","type":"application/vnd.aa.taskbot"},"#,
    r#"{"id":"12","name":"Month-end report","type":"application/vnd.aa.taskbot"}]}"#,
);

/// Its length is a multiple of 256, so the pattern runs on from one chunk to the next.
static CHUNK: LazyLock<Bytes> = LazyLock::new(|| (0..=u8::MAX).cycle().take(1 << 16).collect());

pub(crate) fn caller(world: &mut World, request: &Seen) -> Result<Session, Box<HttpResponse>> {
    let session = authenticate(world, request)?;
    world.counters.calls += 1;
    Ok(session)
}

pub(crate) fn bots(world: &mut World, request: &Seen) -> Outcome {
    caller(world, request)?;
    Ok(reply::typed(200, "application/json", BOTS))
}

pub(crate) fn version(world: &mut World, request: &Seen) -> Outcome {
    require_version(world, Api::V2)?;
    if !world.quirks.open_version {
        caller(world, request)?;
    }
    let release = if world.switches.age == ServerAge::Both {
        "31"
    } else {
        "33"
    };
    let details = json!({
        "versionNumber": "360",
        "versionRelease": release,
        "buildNumber": "0",
        "buildDate": "2026-01-01T00:00:00Z",
        "edition": "Simulator",
    });
    Ok(reply::json(200, &details))
}

pub(crate) fn own_user(world: &mut World, api: Api, request: &Seen) -> Outcome {
    require_version(world, api)?;
    if api == Api::V2 && world.switches.own_user == OwnUser::NotFound {
        return Err(reply::not_found().into());
    }
    let session = caller(world, request)?;
    let (id, user) = world.account(session);
    let record = match api {
        Api::V1 => shapes::v1_user(id, user),
        Api::V2 if world.switches.own_user == OwnUser::Forbidden => {
            return Err(reply::forbidden().into());
        }
        Api::V2 => {
            let mut record = shapes::v2_user(id, user);
            record["permissions"] = shapes::v2_permissions(user);
            record
        }
    };
    Ok(reply::json(200, &record))
}

pub(crate) fn echo(world: &mut World, request: &Seen) -> Outcome {
    caller(world, request)?;
    let headers: Map<String, Value> = request
        .headers
        .keys()
        .map(|name| {
            let values = request.headers.get_all(name).iter();
            let values: Vec<_> = values
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
                .collect();
            (name.to_string(), values.join(", ").into())
        })
        .collect();
    let seen = json!({
        "method": request.method,
        "target": request.target,
        "headers": headers,
        "body": String::from_utf8_lossy(&request.body),
    });
    Ok(reply::json(200, &seen))
}

pub(crate) fn download(world: &mut World, request: &Seen) -> Outcome {
    caller(world, request)?;
    let size = request
        .query("bytes")
        .and_then(|text| text.parse::<usize>().ok());
    let size = size.ok_or_else(|| bad_request("Say how much to send, as ?bytes=N."))?;
    let chunks = (0..size)
        .step_by(CHUNK.len())
        .map(move |sent| Ok(Frame::data(CHUNK.slice(..CHUNK.len().min(size - sent)))));
    let mut reply = reply::typed(200, "application/octet-stream", "");
    reply.headers_mut().insert(CONTENT_LENGTH, size.into());
    *reply.body_mut() = StreamBody::new(stream::iter(chunks)).boxed_unsync();
    Ok(reply)
}

pub(crate) fn require(
    world: &mut World,
    request: &Seen,
    may: impl Fn(&User) -> bool,
) -> Result<(), Box<HttpResponse>> {
    let session = caller(world, request)?;
    may(world.account(session).1)
        .then_some(())
        .ok_or_else(|| reply::forbidden().into())
}
