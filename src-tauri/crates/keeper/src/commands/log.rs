//! Reads the log, and says why Control Room may have answered 403.

use std::collections::HashMap;

use roomkey_access::internal::{describe_route, explain};
use roomkey_protocol::internal::{Failure, LogEntry, LogKind, LogQuery};

use super::context::Context;
use crate::machine::record::Line;
use crate::sessions::Shown;

pub async fn read(context: &Context, query: LogQuery) -> Result<Vec<LogEntry>, Failure> {
    let mut lines = context.machine.record.lines().await?;
    if let Some(name) = &query.profile {
        let found = context.find(Some(name));
        lines.retain(|line| match &found {
            Ok(profile) => line.profile_id == profile.id,
            Err(_) => line.profile.to_lowercase() == name.to_lowercase(),
        });
        // A profile that has been removed is still found by the name in its lines.
        if lines.is_empty() {
            found?;
        }
    }
    lines.retain(|line| {
        let is_routine = matches!(line.kind, LogKind::Read | LogKind::Unknown | LogKind::Token);
        query.since.is_none_or(|since| line.at >= since) && !(query.only_changes && is_routine)
    });
    let most = query.most.map_or(usize::MAX, |it| it as usize);
    let mut explained = HashMap::new();
    let entry = |line: Line| {
        let call = line.method.clone().zip(line.path.clone());
        let is_forbidden = line.status == Some(403) && line.kind != LogKind::Refused;
        let why = call.filter(|_| is_forbidden).map(|call| {
            let known = explained.entry((line.profile_id.clone(), call));
            let explain = |(id, (method, path)): &(String, (String, String))| {
                why_forbidden(context, id, method, path)
            };
            known.or_insert_with_key(explain).clone()
        });
        let entry = line.into_entry();
        LogEntry {
            note: why.or(entry.note),
            ..entry
        }
    };
    let newest = lines.split_off(lines.len().saturating_sub(most));
    Ok(newest.into_iter().map(entry).collect())
}

/// It goes by the rights that the user has now.
fn why_forbidden(context: &Context, id: &str, method: &str, path: &str) -> String {
    let verdicts = |shown: &Shown| Some(explain(&shown.rights()?.access, method, path));
    let verdicts = context
        .sessions
        .read(id, verdicts)
        .flatten()
        .unwrap_or_default();
    match verdicts.iter().find(|it| !it.held).or(verdicts.first()) {
        Some(verdict) if verdict.held => format!(
            "This call is probably to {}. You hold its permissions at present, so something else may be in the way.",
            verdict.title
        ),
        Some(verdict) => format!(
            "This call is probably to {}, for which you lack a right. `roomkey can {}` says which.",
            verdict.title, verdict.task
        ),
        None => describe_route(method, path).unwrap_or_else(|| {
            "Control Room refused it, and Roomkey does not know which right it needs.".into()
        }),
    }
}
