//! Finds a bot, with the caller's rights on it and the means to run it. Every call only reads.

use std::time::Duration;

use roomkey_protocol::internal::{
    Bot, BotKind, BotSearch, Code, Failure, FolderRights, ListGap, RunAsUser, Secret,
};
use serde_json::{Value, json};
use tokio::time::Instant;

use crate::internal::{Client, ListPage};
use crate::request::Request;
use crate::wire::Object;

const PUBLIC: &str = "/v2/repository/workspaces/public/files/list";
const PRIVATE: &str = "/v2/repository/workspaces/private/files/list";
/// The fallback for a server that has neither workspace route.
const ALL_FILES: &str = "/v2/repository/file/list";
const RUN_AS_USERS: &str = "/v1/devices/runasusers/list";
const POOLS: &str = "/v2/devices/pools/list";

const PAGE: usize = 200;
const MOST_PAGES: usize = 10;
const LONGEST_NAME: usize = 1000;
const LIMIT: Duration = Duration::from_secs(60);

enum Listing<T> {
    Rows { rows: Vec<T>, is_whole: bool },
    Refused,
    Absent(Failure),
}

impl<T> Listing<T> {
    /// The rows, if they are all that there are or `enough` finds one that settles the matter.
    fn known(listing: Result<Self, Failure>, enough: fn(&T) -> bool) -> Result<Vec<T>, ListGap> {
        match listing.map_err(ListGap::Failed)? {
            Self::Rows { rows, is_whole } if is_whole || rows.iter().any(enough) => Ok(rows),
            Self::Rows { .. } => Err(ListGap::TooLong),
            Self::Refused => Err(ListGap::Refused),
            Self::Absent(_) => Err(ListGap::Absent),
        }
    }
}

/// What the user typed, read in each way that it can name a bot.
struct Wanted<'a> {
    text: &'a str,
    path: Vec<String>,
    name: &'a str,
}

impl<'a> Wanted<'a> {
    fn new(text: &'a str) -> Self {
        let mut parts = text.rsplit(['\\', '/']).map(str::trim);
        Self {
            text,
            path: segments(text),
            name: parts.find(|it| !it.is_empty()).unwrap_or(text),
        }
    }

    /// An id and a whole path each belong to one bot, however many others there are.
    fn is_settled_by(&self, found: &BotSearch) -> bool {
        let is_whole_path = |bot: &Bot| self.path.len() > 1 && segments(&bot.path) == self.path;
        (found.exact.iter()).any(|(bot, _)| bot.id == self.text || is_whole_path(bot))
    }

    /// The server's filter is not relied on.
    fn sort_into(&self, found: &mut BotSearch, rows: Vec<(Bot, FolderRights)>, private: bool) {
        let name = self.name.to_lowercase();
        for (mut bot, rights) in rows {
            bot.private |= private;
            let mut known = found.exact.iter().map(|(it, _)| it).chain(&found.similar);
            if known.any(|it| it.id == bot.id) {
                continue;
            }
            if bot.id == self.text || segments(&bot.path).ends_with(&self.path) {
                found.exact.push((bot, rights));
            } else if bot.kind != BotKind::NoBot && bot.name.to_lowercase().contains(&name) {
                found.similar.push(bot);
            }
        }
    }
}

struct Lists<'a> {
    client: Client,
    token: &'a Secret,
    deadline: Instant,
}

impl Client {
    /// `asked` is a name, the end of a path, or an id. `Code::Expired` means that the token was refused.
    pub async fn find_bot(
        &self,
        token: &Secret,
        asked: &str,
        with_runners: bool,
    ) -> Result<BotSearch, Failure> {
        let asked = unquoted(asked);
        if segments(asked).is_empty() || asked.len() > LONGEST_NAME {
            let next = "Give a bot's name, its path or its id.";
            return Err(Failure::new(
                Code::BadInput,
                "That cannot be a bot's name.",
                next,
            ));
        }
        let lists = Lists {
            client: self.for_errand(),
            token,
            deadline: Instant::now() + LIMIT,
        };
        let mut found = BotSearch::default();
        if lists.search(PUBLIC, asked, &mut found).await?.is_some() {
            if let Some(absent) = lists.search(ALL_FILES, asked, &mut found).await? {
                return Err(absent);
            }
        } else if found.exact.is_empty() {
            // The private workspace is searched only if the public one has no exact match, since a
            // bot that is checked out is in both.
            lists.search(PRIVATE, asked, &mut found).await?;
        }
        if with_runners && found.certain().is_some() {
            // One after the other, since a second connection would take longer than a second call.
            let users = unless_dropped(lists.read(RUN_AS_USERS, None, run_as_user).await)?;
            let pools = unless_dropped(lists.read(POOLS, None, pool_with_device).await)?;
            match Listing::known(users, |user| user.has_device == Some(true)) {
                Ok(users) => found.run_as_users = Some(users),
                Err(gap) => found.run_as_gap = gap,
            }
            match Listing::known(pools, |_| true) {
                Ok(pools) => found.pools = Some(pools),
                Err(gap) => found.pools_gap = gap,
            }
        }
        Ok(found)
    }
}

/// A list that cannot be had only makes its step unknown. One that was lost on the way ends the
/// search, since the next try will have it and may say no.
fn unless_dropped<T>(listing: Result<T, Failure>) -> Result<Result<T, Failure>, Failure> {
    match listing {
        Err(failure) if failure.code == Code::Dropped => Err(failure),
        listing => Ok(listing),
    }
}

impl Lists<'_> {
    /// Adds what one list has to `found`. Returns why, if the server has no such list.
    async fn search(
        &self,
        route: &str,
        asked: &str,
        found: &mut BotSearch,
    ) -> Result<Option<Failure>, Failure> {
        let (wanted, private) = (Wanted::new(asked), route == PRIVATE);
        let is_number = asked.bytes().all(|byte| byte.is_ascii_digit());
        let mut is_all = true;
        for field in ["id", "name"].into_iter().skip((!is_number).into()) {
            // Once the id is found, only a bot with that very name could be meant instead.
            let is_exact = field == "id" || wanted.is_settled_by(found);
            let operator = if is_exact { "eq" } else { "substring" };
            let filter = filter(operator, field, wanted.name);
            match self.read(route, filter, bot).await? {
                Listing::Rows { rows, is_whole } => {
                    wanted.sort_into(found, rows, private);
                    is_all &= is_whole;
                }
                Listing::Absent(failure) => return Ok(Some(failure)),
                Listing::Refused => {
                    found.refused |= !private;
                    break;
                }
            }
        }
        // Too many names contain it. No server is confirmed to take these narrower filters.
        let path = asked.replace('/', "\\");
        for narrower in [
            filter("eq", "name", wanted.name),
            filter("substring", "path", path.trim_matches('\\')),
        ] {
            if !is_all
                && !wanted.is_settled_by(found)
                && let Ok(Listing::Rows { rows, is_whole }) = self.read(route, narrower, bot).await
            {
                wanted.sort_into(found, rows, private);
                is_all = is_whole && !found.exact.is_empty();
            }
        }
        found.cut_short = (found.cut_short || !is_all) && !wanted.is_settled_by(found);
        Ok(None)
    }

    async fn read<T>(
        &self,
        route: &str,
        filter: Option<Value>,
        row: fn(&Object) -> Option<T>,
    ) -> Result<Listing<T>, Failure> {
        let (mut rows, mut offset) = (Vec::new(), 0);
        let mut body = filter.map_or_else(|| json!({}), |filter| json!({ "filter": filter }));
        for _ in 0..MOST_PAGES {
            body["page"] = json!({"offset": offset, "length": PAGE});
            let request = Request::post(route, Some(self.token), Some(body.clone()));
            let reply = self.client.exchange(request, self.deadline).await;
            let reply = reply.map_err(|outage| outage.failure)?;
            let Some(page) = ListPage::read(&reply.body).filter(|_| reply.is_success()) else {
                return match reply.status {
                    _ if reply.route_is_absent() => Ok(Listing::Absent(reply.outage().failure)),
                    403 if !reply.is_page() => Ok(Listing::Refused),
                    401 if !reply.is_page() => Err(Failure::new(
                        Code::Expired,
                        "Control Room did not accept the token for one of its lists.",
                        "Try again, and sign in again if it lasts.",
                    )),
                    _ => Err(reply.outage().failure),
                };
            };
            let objects = page.rows.iter().filter_map(|it| Object::parse(it.get()));
            rows.extend(objects.filter_map(|it| row(&it)));
            offset += page.rows.len() as u64;
            let is_whole = page
                .matching
                .map_or(page.rows.is_empty(), |all| offset >= all);
            if is_whole || page.rows.is_empty() {
                return Ok(Listing::Rows { rows, is_whole });
            }
        }
        Ok(Listing::Rows {
            rows,
            is_whole: false,
        })
    }
}

fn filter(operator: &str, field: &str, value: &str) -> Option<Value> {
    Some(json!({"operator": operator, "field": field, "value": value}))
}

/// A name that is pasted from a message or a command line often comes in quotes.
fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let pairs = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    pairs.into_iter().find_map(inside).unwrap_or(text).trim()
}

/// Only a task bot's type is in the vendor's reference. The others are as clients spell them.
fn kind(media_type: Option<&str>) -> BotKind {
    let Some(media_type) = media_type.filter(|it| it.contains('/')) else {
        return BotKind::Unknown;
    };
    match media_type
        .to_lowercase()
        .strip_prefix("application/vnd.aa.")
    {
        Some("taskbot") => BotKind::TaskBot,
        Some("headlessbot") => BotKind::ApiTask,
        Some("workflow") => BotKind::Process,
        Some("form") | None => BotKind::NoBot,
        Some(_) => BotKind::Unknown,
    }
}

fn segments(path: &str) -> Vec<String> {
    let parts = path
        .split(['\\', '/'])
        .map(|part| part.trim().to_lowercase());
    parts.filter(|part| !part.is_empty()).collect()
}

fn bot(row: &Object) -> Option<(Bot, FolderRights)> {
    if row.flag("folder").or(row.flag("directory")) == Some(true) {
        return None;
    }
    let mut bot = Bot::default();
    (bot.id, bot.name) = (row.text("id")?, row.text("name")?);
    bot.path = row.text("path").unwrap_or_else(|| bot.name.clone());
    bot.kind = kind(row.text("type").as_deref());
    bot.private = row
        .text("workspaceType")
        .is_some_and(|it| it.eq_ignore_ascii_case("private"));
    let (flags, mut rights) = (
        row.object("permission").unwrap_or_default(),
        FolderRights::default(),
    );
    rights.run = flags.flag("run");
    (rights.check_in, rights.check_out) = (flags.flag("upload"), flags.flag("download"));
    Some((bot, rights))
}

fn run_as_user(row: &Object) -> Option<RunAsUser> {
    let mut user = RunAsUser::default();
    user.name = row.text("username").or_else(|| row.text("id"))?;
    user.has_device = row.text("deviceId").map(|id| id != "-1");
    Some(user)
}

fn pool_with_device(row: &Object) -> Option<String> {
    let is_empty = row.text("deviceCount").is_some_and(|count| count == "0");
    row.text("name").filter(|_| !is_empty)
}
