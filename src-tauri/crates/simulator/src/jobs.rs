//! Exports, and the status of an export or an import. A job ends once it has been asked about.

use serde_json::json;

use crate::authentication::{Outcome, bad_request};
use crate::resources::{caller, require};
use crate::world::{Job, World};
use crate::{Seen, reply};

pub(crate) fn export(world: &mut World, request: &Seen) -> Outcome {
    require(world, request, |user| {
        user.holds("repositorymanager", "export")
    })?;
    let asked = request.json();
    let ids = asked["fileIds"]
        .as_array()
        .filter(|ids| !ids.is_empty() && asked["name"].is_string());
    let ids = ids.ok_or_else(|| bad_request("Give a name, and fileIds."))?;
    let mut archive = String::from("PK");
    for id in ids {
        let id = id.as_u64().or_else(|| id.as_str()?.parse().ok());
        let bot = world
            .estate
            .bots
            .iter()
            .find(|bot| Some(bot.id) == id && bot.may_check_out);
        archive += &format!("\n{}", bot.ok_or_else(reply::forbidden)?.path);
    }
    let id = format!("export-{}", world.jobs.len() + 1);
    let job = Job {
        archive: Some(archive),
        ..Job::default()
    };
    world.jobs.insert(id.clone(), job);
    Ok(reply::json(202, &json!({ "requestId": id })))
}

/// A job that has failed is a 200 too.
pub(crate) fn status(world: &mut World, request: &Seen, id: &str) -> Outcome {
    caller(world, request)?;
    let job = world.jobs.get_mut(id).ok_or_else(reply::not_found)?;
    let kind = if job.archive.is_some() {
        "EXPORT"
    } else {
        "IMPORT"
    };
    let mut status = json!({"requestId": id, "type": kind, "status": "IN_PROGRESS"});
    match (
        std::mem::replace(&mut job.was_asked_about, true),
        world.quirks.failing_jobs,
    ) {
        (false, _) => {}
        (true, true) => {
            status["status"] = "FAILED".into();
            status["errorMessage"] = "A package that the bot needs is missing.".into();
        }
        (true, false) => {
            status["status"] = "COMPLETED".into();
            status["downloadFileId"] = job.archive.as_ref().map(|_| format!("file-of-{id}")).into();
        }
    }
    Ok(reply::json(200, &status))
}

pub(crate) fn download(world: &mut World, request: &Seen, file: &str) -> Outcome {
    caller(world, request)?;
    let job = file
        .strip_prefix("file-of-")
        .and_then(|id| world.jobs.get(id));
    let archive = job
        .and_then(|job| job.archive.clone())
        .ok_or_else(reply::not_found)?;
    Ok(reply::typed(200, "application/octet-stream", archive))
}
