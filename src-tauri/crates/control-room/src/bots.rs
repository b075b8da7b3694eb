//! Finds a bot, with the caller's rights on it and the means to run it. Every call only reads.

use std::time::Duration;

use roomkey_protocol::internal::{Bot, BotSearch, Code, Failure, FolderRights, RunAsUser, Secret};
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
    /// None unless the rows are all that there are, or `enough` finds one that settles the matter.
    fn known(listing: Result<Self, Failure>, enough: fn(&T) -> bool) -> Option<Vec<T>> {
        match listing {
            Ok(Self::Rows { rows, is_whole }) if is_whole || rows.iter().any(enough) => Some(rows),
            _ => None,
        }
    }
}

struct Lists<'a> {
    client: &'a Client,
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
        let wanted = segments(asked);
        if wanted.is_empty() || asked.len() > LONGEST_NAME {
            let next = "Give a bot's name, its path or its id.";
            return Err(Failure::new(
                Code::BadInput,
                "That cannot be a bot's name.",
                next,
            ));
        }
        let lists = Lists {
            client: self,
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
            let (users, pools) = tokio::join!(
                lists.read(RUN_AS_USERS, None, run_as_user),
                lists.read(POOLS, None, pool_with_device),
            );
            found.run_as_users = Listing::known(users, |user| user.has_device == Some(true));
            found.pools = Listing::known(pools, |_| true);
        }
        Ok(found)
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
        let (asked, wanted) = (asked.trim(), segments(asked));
        let name = asked
            .rsplit(['\\', '/'])
            .find(|it| !it.trim().is_empty())
            .unwrap_or(asked)
            .trim();
        let is_number = asked.bytes().all(|byte| byte.is_ascii_digit());
        let by_id = is_number.then(|| json!({"operator": "eq", "field": "id", "value": asked}));
        let by_name = json!({"operator": "substring", "field": "name", "value": name});
        for filter in by_id.into_iter().chain([by_name]) {
            let (rows, is_whole) = match self.read(route, Some(filter), bot).await? {
                Listing::Rows { rows, is_whole } => (rows, is_whole),
                Listing::Absent(failure) => return Ok(Some(failure)),
                Listing::Refused => {
                    found.refused |= route != PRIVATE;
                    break;
                }
            };
            found.cut_short |= !is_whole;
            // The server's filter is not relied on.
            for (mut bot, rights) in rows {
                bot.private |= route == PRIVATE;
                let mut known = found.exact.iter().map(|(it, _)| it).chain(&found.similar);
                if known.any(|it| it.id == bot.id) {
                    continue;
                }
                if bot.id == asked || segments(&bot.path).ends_with(&wanted) {
                    found.exact.push((bot, rights));
                } else if bot.name.to_lowercase().contains(&name.to_lowercase()) {
                    found.similar.push(bot);
                }
            }
        }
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
                        "Control Room did not accept the token for its list of bots.",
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
