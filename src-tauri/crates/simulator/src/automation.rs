//! The routes for bots, runners and the audit log, with the rights that each needs.

use jiff::Timestamp;
use serde_json::json;

use crate::authentication::Outcome;
use crate::lists::list;
use crate::resources::require;
use crate::world::World;
use crate::{Bot, Seen, jobs, lists, reply, runs, shapes};

const LONGEST_AUDIT_PAGE: u64 = 400;
/// The first of January 2026. The audit log has a row for each second since.
const AUDIT_BEGINS: i64 = 1_767_225_600;

pub(crate) fn answer(world: &mut World, request: &Seen) -> Outcome {
    let path = request.target.split('?').next().unwrap_or_default();
    let segments: Vec<&str> = path.split('/').skip(1).collect();
    match (request.method.as_str(), &segments[..]) {
        ("POST", ["v2", "repository", "workspaces", space, "files", "list"])
            if !world.quirks.no_workspaces =>
        {
            bots(world, request, *space == "private")
        }
        ("POST", ["v1", "devices", "runasusers", "list"]) if world.quirks.runners_down => {
            Ok(reply::page(503, "Service Unavailable", "Try again later."))
        }
        ("POST", ["v1", "devices", "runasusers", "list"]) => runners(world, request, false),
        ("POST", ["v2", "devices", "pools", "list"]) => runners(world, request, true),
        ("POST", ["v3" | "v4", "automations", "deploy"]) => runs::deploy(world, request),
        ("POST", ["v3", "activity", "list"]) => runs::activity(world, request),
        ("GET", ["v3", "activity", "execution", id]) => runs::execution(world, request, id),
        ("POST", ["v2", "blm", "export"]) => jobs::export(world, request),
        ("GET", ["v2", "blm", "status", id, ..]) => jobs::status(world, request, id),
        ("GET", ["v2", "blm", "download", id]) => jobs::download(world, request, id),
        ("GET", ["v2", "usermanagement", "users", id]) => user_record(world, request, id),
        _ => Err(reply::not_found().into()),
    }
}

pub(crate) fn audit(world: &mut World, request: &Seen) -> Outcome {
    require(world, request, |user| {
        user.roles.iter().any(|role| role == "AAE_Admin")
            || user.holds("recentactivities", "recentactivities")
    })?;
    let ids = &mut world.estate.audit;
    let row = |index| {
        let id: u64 = ids.start + index;
        json!({
            "id": id.to_string(),
            "activityType": if id.is_multiple_of(2) { "LOGIN" } else { "RUN_BOT_FINISHED" },
            "eventDescription": format!("Event {id}, \"made up\""),
            "userName": "developer",
            "status": if id.is_multiple_of(10) { "Unsuccessful" } else { "Successful" },
            "createdOn": Timestamp::from_second(AUDIT_BEGINS + id as i64).unwrap_or_default().to_string(),
        })
    };
    let page = lists::page(
        request,
        &world.quirks,
        LONGEST_AUDIT_PAGE,
        ids.end - ids.start,
        row,
    );
    ids.end += world.quirks.rows_arriving;
    ids.start = ids.end.min(ids.start + world.quirks.rows_leaving);
    page
}

fn bots(world: &mut World, request: &Seen, private: bool) -> Outcome {
    require(world, request, |user| {
        user.holds("repositorymanager", "view")
    })?;
    let row = |bot: &Bot| {
        let mut row = json!({
            "id": bot.id.to_string(),
            "name": bot.path.rsplit('\\').next(),
            "path": format!(r"Automation Anywhere\Bots\{}", bot.path),
            "folder": false,
            "type": bot.media_type,
            "workspaceType": if private { "PRIVATE" } else { "PUBLIC" },
        });
        if !world.quirks.no_folder_rights {
            row["permission"] = json!({
                "run": bot.may_run,
                "viewContent": true,
                "download": bot.may_check_out,
                "upload": false,
                "delete": false,
            });
        }
        row
    };
    let listed = world
        .estate
        .bots
        .iter()
        .filter(|bot| bot.visible && bot.private == private);
    list(world, request, listed.map(row).collect())
}

fn runners(world: &mut World, request: &Seen, pools: bool) -> Outcome {
    let hidden = world.quirks.hidden_runners;
    require(world, request, |_| !hidden)?;
    let rows = if pools {
        let pool =
            |(id, name): (u32, _)| json!({"id": id.to_string(), "name": name, "deviceCount": 1});
        (1..).zip(&world.estate.pools).map(pool).collect()
    } else {
        let users = (201_u32..).zip(&world.estate.run_as_users);
        users
            .map(|(id, user)| {
                let device = if user.has_device { "1" } else { "-1" };
                json!({"id": id.to_string(), "username": user.name, "deviceId": device})
            })
            .collect()
    };
    list(world, request, rows)
}

/// Not counted in `Counters::calls`, since Roomkey asks for this record by itself.
fn user_record(world: &mut World, request: &Seen, id: &str) -> Outcome {
    let session = crate::authentication::authenticate(world, request)?;
    let (own_id, user) = world.account(session);
    if own_id.to_string() != id || !user.holds("usermanagement", "usermanagement") {
        return Err(reply::forbidden().into());
    }
    let mut record = shapes::v2_user(own_id, user);
    if let Some(days) = world.quirks.key_days {
        let expires = world.clock() + jiff::SignedDuration::from_hours(24 * i64::from(days));
        record["apiKeyExpirationTime"] = expires.to_string().into();
    }
    Ok(reply::json(200, &record))
}
