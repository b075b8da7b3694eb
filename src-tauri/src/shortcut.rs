//! The global shortcut for Copy token. Windows and macOS tie it to the main thread.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use global_hotkey::hotkey::{HotKey, Modifiers};
use global_hotkey::{GlobalHotKeyEvent, GlobalHotKeyManager, HotKeyState};
use roomkey_protocol::internal::{Code, CopyWhat, Failure};
use roomkey_protocol::words::printable;

use crate::shell::Shell;
use crate::tray_menu::Action;
use crate::{actions, platform};

#[derive(Default)]
struct Shortcut {
    setting: Option<String>,
    /// Exists only while a shortcut is set, because on Linux it polls.
    held: Option<Box<dyn Any>>,
}

/// Keys that Roomkey has taken for itself, until this is dropped.
struct Grab(GlobalHotKeyManager, HotKey);

impl Drop for Grab {
    fn drop(&mut self) {
        let _ = self.0.unregister(self.1);
    }
}

thread_local! {
    static SHORTCUT: RefCell<Shortcut> = RefCell::default();
}

pub fn follow_setting(shell: &Arc<Shell>) {
    let setting = shell.snapshot().settings.copy_shortcut.clone();
    SHORTCUT.with_borrow_mut(|shortcut| {
        if shortcut.setting == setting {
            return;
        }
        shortcut.held = None;
        shell.keeper.withdraw(Code::Shortcut);
        match setting.as_deref().map(|text| hold(shell, text)).transpose() {
            Ok(held) => shortcut.held = held,
            Err(failure) => shell.keeper.report(failure),
        }
        shortcut.setting = setting;
    });
}

fn hold(shell: &Arc<Shell>, text: &str) -> Result<Box<dyn Any>, Failure> {
    let failure = |problem: &str| {
        Failure::new(
            Code::Shortcut,
            format!("The shortcut {} {problem}.", printable(text)),
            "Choose another in Settings, such as Ctrl+Alt+T.",
        )
    };
    let keys: HotKey = text
        .parse()
        .map_err(|_| failure("is not a combination of keys"))?;
    let modifiers = Modifiers::CONTROL | Modifiers::ALT | Modifiers::SUPER;
    if !keys.mods.intersects(modifiers) {
        return Err(failure(
            "has no Ctrl, Alt or Super, so it would get in the way of typing",
        ));
    }
    let owner = shell.clone();
    let copy = move || actions::perform(&owner, Action::Copy(None, CopyWhat::Token));
    if let Some(binding) = platform::ask_for_shortcut(shell, text, copy.clone()) {
        return Ok(Box::new(binding));
    }
    let keyboard = GlobalHotKeyManager::new().map_err(|_| failure("cannot be set up here"))?;
    keyboard.register(keys).map_err(|error| match error {
        global_hotkey::Error::AlreadyRegistered(_) => failure("is taken by another program"),
        _ => failure("was refused by the system"),
    })?;

    GlobalHotKeyEvent::set_event_handler(Some(move |event: GlobalHotKeyEvent| {
        if event.state == HotKeyState::Pressed {
            copy();
        }
    }));
    Ok(Box::new(Grab(keyboard, keys)))
}
