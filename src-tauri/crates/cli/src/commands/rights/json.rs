//! What `whoami`, `can` and `diff` print with `--json`. Scripts depend on every field.

use roomkey_protocol::internal::{Bot, BotVerdict, Difference, Holdings, Right, Verdict};
use serde::Serialize;
use serde_json::json;

use crate::problem::Result;
use crate::terminal::data;

pub fn whoami(username: &str, held: &Holdings) -> Result<()> {
    data::print_json(&WhoamiJson {
        username,
        held: held.into(),
    })
}

pub fn diff(left: &str, right: &str, difference: &Difference) -> Result<()> {
    data::print_json(&json!({
        "left": left,
        "right": right,
        "only_left": HoldingsJson::from(&difference.only_left),
        "only_right": HoldingsJson::from(&difference.only_right),
    }))
}

pub fn can(verdicts: &[Verdict]) -> Result<()> {
    let tasks = verdicts.iter().map(|verdict| {
        json!({
            "task": verdict.task,
            "held": verdict.held,
            "missing": verdict.missing.iter().map(RightJson::from).collect::<Vec<_>>(),
            "or_roles": verdict.or_roles,
            "caveats": verdict.caveats,
            "request": verdict.request,
        })
    });
    data::print_json(&json!({ "tasks": tasks.collect::<Vec<_>>() }))
}

pub fn can_with_bot(verdict: &BotVerdict) -> Result<()> {
    let bot = |bot: &Bot| json!({"id": bot.id, "name": bot.name, "path": bot.path, "private": bot.private});
    let steps = verdict
        .steps
        .iter()
        .map(|it| json!({"step": it.step, "answer": it.answer, "detail": it.detail}));
    data::print_json(&json!({
        "task": verdict.task,
        "answer": verdict.answer,
        "bot": verdict.bot.as_ref().map(bot),
        "matches": verdict.matches.iter().map(bot).collect::<Vec<_>>(),
        "steps": steps.collect::<Vec<_>>(),
        "request": verdict.request,
    }))
}

#[derive(Serialize)]
struct WhoamiJson<'a> {
    username: &'a str,
    #[serde(flatten)]
    held: HoldingsJson<'a>,
}

#[derive(Serialize)]
struct HoldingsJson<'a> {
    roles: &'a [String],
    licenses: Vec<&'a str>,
    permissions: Vec<RightJson<'a>>,
}

#[derive(Serialize)]
struct RightJson<'a> {
    #[serde(flatten)]
    permission: &'a roomkey_protocol::internal::Permission,
    description: Option<&'a str>,
}

impl<'a> From<&'a Holdings> for HoldingsJson<'a> {
    fn from(held: &'a Holdings) -> Self {
        Self {
            roles: &held.roles,
            licenses: held.licenses.iter().map(|license| &*license.name).collect(),
            permissions: held.permissions.iter().map(RightJson::from).collect(),
        }
    }
}

impl<'a> From<&'a Right> for RightJson<'a> {
    fn from(right: &'a Right) -> Self {
        Self {
            permission: &right.permission,
            description: right.description.as_deref(),
        }
    }
}
