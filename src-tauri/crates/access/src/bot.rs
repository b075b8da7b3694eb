//! A task, step by step, for one bot.

use roomkey_protocol::internal::StepAnswer::{No, Unknown, Yes};
use roomkey_protocol::internal::{
    Bot, BotKind, BotSearch, BotVerdict, Code, Failure, FolderRights, Verdict,
};
use roomkey_protocol::words::printable;

use crate::runner;
use crate::step::{Checked, checked};
use crate::task::TASKS;
use crate::verdict::{for_administrator, my_user};

/// The licences of a Bot Creator, an Attended Bot Runner and a Citizen Developer.
const ATTENDED: [&str; 3] = ["DEVELOPMENT", "ATTENDEDRUNTIME", "CITIZENDEVELOPER"];

/// A task that can be checked for one bot, with what the user's roles say of it.
pub struct BotTask {
    by_role: Verdict,
    may_run_attended: bool,
}

impl BotTask {
    #[doc(hidden)]
    pub fn of(by_role: Verdict) -> Result<Self, Failure> {
        match by_role.task.as_str() {
            "deploy" | "export" | "schedule" => Ok(Self {
                by_role,
                may_run_attended: false,
            }),
            other => Err(Failure::new(
                Code::BadInput,
                format!("Roomkey cannot check {} for one bot.", printable(other)),
                "Ask about deploy, export or schedule.",
            )),
        }
    }

    #[doc(hidden)]
    pub fn with_licenses(mut self, licenses: &[String]) -> Self {
        let allows = |it: &String| ATTENDED.contains(&&*it.to_uppercase());
        self.may_run_attended = self.is_deploy() && licenses.iter().any(allows);
        self
    }

    /// Whether the search should also ask for run-as users and device pools.
    pub fn needs_runner(&self) -> bool {
        self.by_role.task != "export"
    }

    fn is_deploy(&self) -> bool {
        self.by_role.task == "deploy"
    }

    /// `asked` is the name, path or id that `found` is the search for.
    pub fn judge(&self, username: &str, asked: &str, found: &BotSearch) -> BotVerdict {
        let mut verdict = BotVerdict::default();
        verdict.task.clone_from(&self.by_role.task);
        let (name, checks) = if let Some((bot, rights)) = found.certain() {
            verdict.bot = Some(bot.clone());
            (bot.name.as_str(), self.steps_for(bot, *rights, found))
        } else {
            let exact = found.exact.iter().map(|(bot, _)| bot.clone());
            verdict.matches = match found.exact.len() {
                0 | 1 => exact.chain(found.similar.iter().cloned()).collect(),
                _ => exact.collect(),
            };
            if !verdict.matches.is_empty() || found.cut_short {
                return verdict;
            }
            let name = asked.trim().trim_matches(['"', '“', '”']);
            (name, vec![self.role(), not_listed(found)])
        };

        let has = |answer| checks.iter().any(|it| it.step.answer == answer);
        verdict.answer = [No, Unknown].into_iter().find(|it| has(*it)).unwrap_or(Yes);
        let wants: String = (checks.iter())
            .flat_map(|it| &it.wants)
            .map(|want| format!("\n- {}", printable(want)))
            .collect();
        verdict.request = (!wants.is_empty()).then(|| {
            format!(
                "I need to {} the bot \"{}\" in Control Room. Please give {}:{wants}",
                self.by_role.task,
                printable(name),
                my_user(username),
            )
        });
        verdict.steps = checks.into_iter().map(|it| it.step).collect();
        verdict
    }

    fn steps_for(&self, bot: &Bot, rights: FolderRights, found: &BotSearch) -> Vec<Checked> {
        let note =
            |name, title, answer, detail: &str| checked(name, title, (answer, detail.into()), []);
        let kind = |answer, detail| note("kind", "Kind of file", answer, detail);
        let mut steps = vec![self.role(), self.folder(bot, rights)];
        match (bot.kind, self.needs_runner()) {
            (BotKind::NoBot, true) => {
                return vec![kind(No, "It is a form or a file of data, not a bot, so nobody can run it.")];
            }
            (BotKind::NoBot, false) => steps.push(kind(
                Unknown,
                "It is a form or a file of data, not a bot. It is exported with a bot that uses it, and perhaps by itself.",
            )),
            (_, false) => {}
            (BotKind::TaskBot, true) => steps.extend(runner::steps(found, self.may_run_attended)),
            (BotKind::ApiTask, true) => steps.push(note(
                "api_task",
                "API task",
                Unknown,
                "An API task runs in Control Room's cloud, with no device of yours. Roomkey cannot check that you may use that.",
            )),
            (BotKind::Process, true) => {
                if self.is_deploy() {
                    // It is started by another route, whose rights the vendor does not name.
                    steps = steps.into_iter().map(Checked::in_doubt).collect();
                }
                steps.push(note(
                    "process",
                    "Process",
                    Unknown,
                    "A process is started as a request, and needs no run-as user or device. It takes access to its team or role, which Roomkey cannot check.",
                ));
            }
            (BotKind::Unknown, true) => {
                steps.push(kind(
                    Unknown,
                    "The server does not say that it is a task bot. The steps below hold for one that runs unattended.",
                ));
                steps.extend(runner::steps(found, false).into_iter().map(Checked::in_doubt));
            }
        }
        steps
    }

    fn role(&self) -> Checked {
        let Verdict {
            task,
            held,
            missing,
            caveats,
            ..
        } = &self.by_role;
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
            "None that you can see has this name, path or id. Check its spelling. It may be hidden from you, not missing."
        }
    };
    let want = "The View content right on the bot's folder".to_owned();
    checked("bot", "The bot", (No, detail.into()), [want])
}
