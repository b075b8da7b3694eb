//! Reads what a person types, be it a task, a permission, a role or a call.

use roomkey_protocol::internal::{Access, Code, Failure, Verdict};
use roomkey_protocol::words::printable;

use crate::question::{can, explain, slug};
use crate::route::describe_route;
use crate::task::{Pair, TASKS, Task};
use crate::verdict::{judge, my_user};

const METHODS: [&str; 6] = ["POST", "GET", "PUT", "PATCH", "DELETE", "HEAD"];
const LONGEST_CALL: usize = 2000;

/// A call as it is pasted from a log, a script or a browser.
pub struct TypedCall {
    pub method: Option<&'static str>,
    path: String,
}

impl TypedCall {
    pub fn read(text: &str) -> Option<Self> {
        let unquoted = |it: &'_ str| it.trim_matches(['"', '\'']).to_owned();
        let words: Vec<String> = text.split_whitespace().map(unquoted).collect();
        let named = |word: &str| METHODS.into_iter().find(|it| it.eq_ignore_ascii_case(word));
        let (method, target) = match &words[..] {
            [target] => (None, target),
            [method, target] => (Some(named(method)?), target),
            _ => return None,
        };
        let path = match target.split_once("://") {
            Some((_, rest)) if !target.starts_with('/') => &rest[rest.find('/')?..],
            _ => target,
        };
        let call = Self {
            method,
            path: path.to_owned(),
        };
        // `queue/create` is a permission, and `wlm/queues` a path.
        let may_be_pair = method.is_none() && Pair::try_from(path.to_owned()).is_ok();
        let is_call = path.contains('/') && text.len() <= LONGEST_CALL;
        (is_call && (!may_be_pair || call.is_known())).then_some(call)
    }

    fn methods(&self) -> impl Iterator<Item = &'static str> {
        let named = self.method;
        (METHODS.into_iter()).filter(move |it| named.is_none_or(|named| named == *it))
    }

    fn is_known(&self) -> bool {
        !self.verdicts(&Access::default()).is_empty() || self.description().is_some()
    }

    fn description(&self) -> Option<String> {
        (self.methods()).find_map(|method| describe_route(method, &self.path))
    }

    fn verdicts(&self, access: &Access) -> Vec<Verdict> {
        let mut verdicts = Vec::new();
        for verdict in self
            .methods()
            .flat_map(|it| explain(access, it, &self.path))
        {
            if !verdicts.contains(&verdict) {
                verdicts.push(verdict);
            }
        }
        verdicts
    }

    fn answer(&self, access: &Access) -> Result<Vec<Verdict>, Failure> {
        let verdicts = self.verdicts(access);
        if !verdicts.is_empty() {
            return Ok(verdicts);
        }
        let cause = (self.description())
            .unwrap_or_else(|| "Roomkey does not know which right that call needs.".into());
        let next = "Ask about a task, or about one permission such as queue:create.";
        Err(Failure::new(Code::BadInput, cause, next))
    }
}

/// Answers one question. Only a call can have several answers, one for each task that it serves.
pub fn answer(access: &Access, question: &str) -> Result<Vec<Verdict>, Failure> {
    if let Some(call) = TypedCall::read(question) {
        return call.answer(access);
    }
    let is_it = |role: &&String| slug(role) == slug(question);
    let role = roles(access).into_iter().find(is_it);
    let verdict = match (can(access, question), role) {
        (Err(_), Some(role)) => about_role(access, role),
        (verdict, _) => verdict?,
    };
    Ok(vec![verdict])
}

/// Everything that fits a few words, or the start of them. No words at all give every task.
pub fn search(access: &Access, text: &str) -> Result<Vec<Verdict>, Failure> {
    let is_pair = !text.trim().contains(' ') && Pair::try_from(text.to_owned()).is_ok();
    if is_pair || TypedCall::read(text).is_some() {
        return answer(access, text);
    }
    let wanted = slug(text);
    let fits = |name: &str| wanted.split('-').all(|word| name.contains(word));
    let names = |task: &Task| Vec::from_iter(task.names().map(|it| slug(it))).join(" ");
    let is_named = |task: &Task| task.names().any(|name| slug(name) == wanted);
    let mut tasks: Vec<&Task> = TASKS.iter().filter(|it| fits(&names(it))).collect();
    tasks.sort_by_key(|task| !is_named(task));
    let roles = roles(access).into_iter();
    let roles = roles.filter(|role| !wanted.is_empty() && fits(&format!("role {}", slug(role))));
    let verdicts = tasks.into_iter().map(|task| judge(access, task));
    Ok(verdicts
        .chain(roles.map(|it| about_role(access, it)))
        .collect())
}

/// The user's own roles, and then the built-in ones that some task names.
fn roles(access: &Access) -> Vec<&String> {
    let mut roles: Vec<&String> = access.roles.iter().collect();
    for role in TASKS.iter().flat_map(|task| &task.or_roles) {
        if !roles.contains(&role) {
            roles.push(role);
        }
    }
    roles
}

fn about_role(access: &Access, role: &String) -> Verdict {
    let (held, name) = (access.roles.contains(role), printable(role));
    let user = my_user(&access.username);
    Verdict {
        task: format!("role:{name}"),
        title: format!("use the role {name}"),
        held,
        missing: Vec::new(),
        request: (!held).then(|| format!("Please give {user} the role {name} in Control Room.")),
        or_roles: vec![name],
        caveats: Vec::new(),
    }
}
