//! `log`.

use roomkey_protocol::internal::{Answer, Command, LogEntry, LogKind, LogQuery, now};
use serde::Serialize;

use super::lookup::warn_if_variable_narrows;
use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Printout, Text, bad, data, date_and_time, dim, plain, warn};

#[derive(Serialize)]
struct LogJson {
    entries: Vec<EntryJson>,
}

#[derive(Serialize)]
struct EntryJson {
    time: String,
    profile: String,
    who: String,
    kind: LogKind,
    method: Option<String>,
    path: Option<String>,
    status: Option<u16>,
    count: u32,
    note: Option<String>,
}

pub fn run(link: &Link, since_ms: Option<i64>, only_changes: bool, json: bool) -> Result<()> {
    let query = LogQuery {
        profile: link.profile.clone(),
        since: since_ms.map(|it| now().saturating_sub(it)),
        only_changes,
        most: None,
    };
    let Answer::Log(entries) = link.command("Reading the log", Command::Log(query))? else {
        return Err(unexpected());
    };
    if link.profile.is_some() {
        warn_if_variable_narrows(link.profile.as_deref(), &link.snapshot()?);
    }
    if json {
        let entries = entries.into_iter().map(|entry| EntryJson {
            time: data::timestamp(entry.at),
            profile: entry.profile,
            who: entry.who,
            kind: entry.kind,
            method: entry.method,
            path: entry.path,
            status: entry.status,
            count: entry.count,
            note: entry.note,
        });
        return data::print_json(&LogJson {
            entries: entries.collect(),
        });
    }
    if entries.is_empty() {
        Printout::default()
            .line(["The log has nothing to show."])
            .tell();
    }
    Printout::default()
        .table("", entries.iter().map(row))
        .print()
}

fn row(entry: &LogEntry) -> [Text; 5] {
    let kind = match entry.kind {
        LogKind::Read => dim("read"),
        LogKind::Unknown => dim("unknown"),
        LogKind::Token => plain("token"),
        LogKind::Change => warn("change"),
        LogKind::Secret => warn("secret"),
        LogKind::Guard => warn("guard"),
        LogKind::Refused => bad("refused"),
    };
    let status = entry
        .status
        .map_or("no answer seen".into(), |it| it.to_string());
    let call = entry.method.as_ref().zip(entry.path.as_ref());
    let parts = [
        call.map(|(method, path)| format!("{method} {path}  {status}")),
        (entry.count > 1).then(|| format!("{} times", entry.count)),
        entry.note.clone(),
    ];
    let what = parts.into_iter().flatten().collect::<Vec<_>>().join("  ");
    [
        dim(date_and_time(entry.at)),
        plain(&entry.profile),
        plain(&entry.who),
        kind,
        plain(what),
    ]
}
