//! Deploying a bot, and the run that follows. A run moves on a step each time it is listed.

use serde_json::{Map, Value, json};

use crate::authentication::{Outcome, bad_request};
use crate::lists::list;
use crate::resources::{caller, require};
use crate::world::World;
use crate::{Run, Seen, reply};

/// A new run is missing from the first list that is asked for, as has been seen on real servers.
const ON_THE_WAY: [Option<&str>; 3] = [None, Some("QUEUED"), Some("RUNNING")];

pub(crate) fn deploy(world: &mut World, request: &Seen) -> Outcome {
    require(world, request, |user| {
        user.holds("repositorymanager", "view") && user.holds("repositorymanager", "run")
    })?;
    let (asked, started) = (request.json(), world.clock());
    let estate = &mut world.estate;
    let id = asked.get("botId").unwrap_or(&asked["fileId"]);
    let id = id.as_u64().or_else(|| id.as_str()?.parse().ok());
    let bot = (estate.bots.iter()).find(|bot| Some(bot.id) == id && bot.visible && bot.may_run);
    let mut users = estate.run_as_users.iter();
    let has_device = users.any(|user| user.has_device || !estate.pools.is_empty());
    let bot = bot.filter(|_| has_device).ok_or_else(reply::forbidden)?;
    let inputs = asked["botInput"].as_object().cloned().unwrap_or_default();
    if !inputs.values().all(|input| input["type"].is_string()) {
        return Err(bad_request("Each input needs a type."));
    }
    estate.runs.push(Run {
        bot: bot.path.rsplit('\\').next().unwrap_or_default().into(),
        inputs,
        ending: bot.run_ending.clone(),
        started,
        times_listed: 0,
    });
    Ok(reply::json(
        200,
        &json!({"deploymentId": deployment_id(estate.runs.len())}),
    ))
}

pub(crate) fn activity(world: &mut World, request: &Seen) -> Outcome {
    caller(world, request)?;
    let runs = (1..).zip(&mut world.estate.runs);
    let rows = runs.filter_map(|(number, run)| {
        run.times_listed = run.times_listed.saturating_add(1);
        row(number, run)
    });
    let rows = rows.collect();
    list(world, request, rows)
}

pub(crate) fn execution(world: &mut World, request: &Seen, id: &str) -> Outcome {
    caller(world, request)?;
    let mut runs = (1..).zip(&world.estate.runs);
    let found =
        runs.find_map(|(number, run)| Some((row(number, run).filter(|it| it["id"] == id)?, run)));
    let (mut details, run) = found.ok_or_else(reply::not_found)?;
    if details["status"] == "COMPLETED" {
        // Every bot here gives back what it was given. An output has its unused fields too.
        let mut outputs: Map<String, Value> = run.inputs.clone();
        for output in outputs.values_mut() {
            for field in ["string", "number", "boolean"] {
                output[field] = output.get(field).cloned().unwrap_or("".into());
            }
        }
        details["botOutVariables"] = json!({ "values": outputs });
    }
    Ok(reply::json(200, &details))
}

fn deployment_id(number: usize) -> String {
    format!("00000000-0000-4000-8000-{:012x}", number + 1)
}

fn row(number: usize, run: &Run) -> Option<Value> {
    let step = ON_THE_WAY.get(run.times_listed.saturating_sub(1));
    let status = step.copied().unwrap_or(Some(&run.ending))?;
    let has_failed = step.is_none() && status != "COMPLETED";
    let message = if has_failed {
        "The file was not found.\nCheck line 12."
    } else {
        ""
    };
    let started = run.started.strftime("%Y-%m-%dT%H:%M:%S.000Z").to_string();
    Some(json!({
        "id": format!("00000000-0000-4000-9000-{number:012x}_0000000000000001"),
        "deploymentId": deployment_id(number),
        "activityType": "BOT",
        "fileName": run.bot,
        "status": status,
        "startDateTime": started,
        "message": message,
        "error": {"message": message.lines().next().unwrap_or_default()},
    }))
}
