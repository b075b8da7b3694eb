//! A task, step by step, for one bot.

use roomkey_protocol::internal::StepAnswer::{No, Unknown, Yes};
use roomkey_protocol::internal::{
    Bot, BotSearch, BotVerdict, Code, Failure, FolderRights, Step, StepAnswer, Verdict,
};
use roomkey_protocol::words::printable;

use crate::task::TASKS;
use crate::verdict::{for_administrator, my_user};

const MOST_NAMED: usize = 3;

/// A task that can be checked for one bot, with what the user's roles say of it.
pub struct BotTask(Verdict);

/// A step, and what to ask the administrator for if it is no.
struct Checked {
    step: Step,
    wants: Vec<String>,
}

impl BotTask {
    #[doc(hidden)]
    pub fn of(by_role: Verdict) -> Result<Self, Failure> {
        match by_role.task.as_str() {
            "deploy" | "export" | "schedule" => Ok(Self(by_role)),
            other => Err(Failure::new(
                Code::BadInput,
                format!("Roomkey cannot check {} for one bot.", printable(other)),
                "Ask about deploy, export or schedule.",
            )),
        }
    }

    /// Whether the search should also ask for run-as users and device pools.
    pub fn needs_runner(&self) -> bool {
        self.0.task != "export"
    }

    /// `asked` is the name, path or id that `found` is the search for.
    pub fn judge(&self, username: &str, asked: &str, found: &BotSearch) -> BotVerdict {
        let mut verdict = BotVerdict::default();
        verdict.task.clone_from(&self.0.task);
        let mut checks = vec![self.role()];
        let name = if let Some((bot, rights)) = found.certain() {
            checks.push(self.folder(bot, *rights));
            if self.needs_runner() {
                checks.extend([run_as_user(found), device(found)]);
            }
            verdict.bot = Some(bot.clone());
            &bot.name
        } else {
            let exact = found.exact.iter().map(|(bot, _)| bot.clone());
            verdict.matches = match found.exact.len() {
                0 | 1 => exact.chain(found.similar.iter().cloned()).collect(),
                _ => exact.collect(),
            };
            if !found.exact.is_empty() || found.cut_short {
                return verdict;
            }
            checks.push(not_listed(found));
            asked
        };

        let answers: Vec<StepAnswer> = checks.iter().map(|it| it.step.answer).collect();
        let worst = [No, Unknown].into_iter().find(|it| answers.contains(it));
        verdict.answer = worst.unwrap_or(Yes);
        let refused = checks.iter().filter(|it| it.step.answer == No);
        let wants: String = refused
            .flat_map(|it| &it.wants)
            .map(|want| format!("\n- {}", printable(want)))
            .collect();
        verdict.request = (!wants.is_empty()).then(|| {
            format!(
                "I need to {} the bot \"{}\" in Control Room. Please give {}:{wants}",
                self.0.task,
                printable(name),
                my_user(username),
            )
        });
        verdict.steps = checks.into_iter().map(|it| it.step).collect();
        verdict
    }

    fn role(&self) -> Checked {
        let Verdict {
            task,
            held,
            missing,
            caveats,
            ..
        } = &self.0;
        let pairs: Vec<String> = missing.iter().map(|it| it.permission.pair()).collect();
        let mut detail = match held {
            true => "Your roles have the permissions.".to_owned(),
            false => format!("Your roles lack {}.", pairs.join(" and ")),
        };
        // The task's own caveats are what the other steps check.
        let is_general = |caveat| {
            TASKS
                .iter()
                .any(|it| it.name == *task && it.caveats.contains(caveat))
        };
        for caveat in caveats.iter().filter(|caveat| !is_general(*caveat)) {
            detail = format!("{detail} {caveat}");
        }
        let wants = missing
            .iter()
            .map(|it| format!("A role with {}", for_administrator(it)));
        checked(
            "role",
            "Role rights",
            (if *held { Yes } else { No }, detail),
            wants,
        )
    }

    fn folder(&self, bot: &Bot, rights: FolderRights) -> Checked {
        let (right, held) = match (self.needs_runner(), rights.check_in, rights.check_out) {
            (true, ..) => ("Run and schedule", rights.run),
            (false, check_in, check_out) => {
                let either = [check_in, check_out].contains(&Some(true));
                (
                    "Check in or Check out",
                    either.then_some(true).or(check_in.and(check_out)),
                )
            }
        };
        let folder = match bot.path.rsplit_once('\\') {
            Some((folder, _)) => format!("the folder {folder}"),
            None => "the bot's folder".to_owned(),
        };
        let finding = match held {
            _ if bot.private => (
                Unknown,
                "The bot is in your private workspace. It probably has to be checked in first."
                    .to_owned(),
            ),
            Some(true) => (Yes, format!("You have {right} on {folder}.")),
            Some(false) => (No, format!("You lack {right} on {folder}.")),
            None => (
                Unknown,
                format!("The server does not say whether you have {right} on {folder}."),
            ),
        };
        checked(
            "folder",
            "Folder right",
            finding,
            [format!("The {right} right on {folder}")],
        )
    }
}

fn not_listed(found: &BotSearch) -> Checked {
    let detail = match found.refused {
        true => "The server does not let you list public bots, so it may be hidden from you.",
        false => {
            "None that you can see has this name, path or id. It may be hidden from you, not missing."
        }
    };
    let want = "The View content right on the bot's folder".to_owned();
    checked("bot", "The bot", (No, detail.into()), [want])
}

fn run_as_user(found: &BotSearch) -> Checked {
    let finding = match found.run_as_users.as_deref() {
        None => (Unknown, "The server does not list run-as users for you. That takes a custom role that is tied to one.".into()),
        Some([]) => (No, "No role of yours is tied to one. Only an attended or headless run needs none.".into()),
        Some(users) => (Yes, format!("You may run as {}.", some_of(users.iter().map(|it| &it.name)))),
    };
    let want = "A custom role that is tied to a run-as user with a runner licence".to_owned();
    checked("run_as_user", "Run-as user", finding, [want])
}

fn device(found: &BotSearch) -> Checked {
    let users = found.run_as_users.as_deref().unwrap_or_default();
    let with_device = users.iter().filter(|it| it.has_device == Some(true));
    let with_device: Vec<&String> = with_device.map(|it| &it.name).collect();
    let none_has = !users.is_empty() && users.iter().all(|it| it.has_device == Some(false));
    let finding = match found.pools.as_deref() {
        _ if !with_device.is_empty() => (
            Yes,
            format!(
                "There is a default device for {}.",
                some_of(with_device.into_iter())
            ),
        ),
        Some(pools @ [_, ..]) => (Yes, format!("You have the pool {}.", some_of(pools.iter()))),
        Some([]) if none_has => (
            No,
            "No run-as user of yours has a default device, and you have no pool with a device."
                .into(),
        ),
        Some([]) => (
            Unknown,
            "You have no pool with a device, so it depends on the run-as user's default device."
                .into(),
        ),
        None => (
            Unknown,
            "No default device is known, and the server does not list device pools for you.".into(),
        ),
    };
    let want = "A default device for the run-as user, or the use of a device pool".to_owned();
    checked("device", "Device or pool", finding, [want])
}

fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    let named: Vec<&str> = names.take(MOST_NAMED).map(String::as_str).collect();
    match more {
        0 => named.join(", "),
        _ => format!("{} and {more} more", named.join(", ")),
    }
}

fn checked(
    name: &str,
    title: &str,
    (answer, detail): (StepAnswer, String),
    wants: impl IntoIterator<Item = String>,
) -> Checked {
    let mut step = Step::default();
    (step.step, step.title) = (name.into(), title.into());
    (step.answer, step.detail) = (answer, printable(&detail));
    Checked {
        step,
        wants: wants.into_iter().collect(),
    }
}
