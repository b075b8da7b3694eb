//! What the shell does differently on Windows.

use std::os::windows::io::AsRawHandle;
use std::sync::{Arc, OnceLock};

use arboard::SetExtWindows;
use notify_rust::{Notification, NotificationHandle, ResponseHandler};
use roomkey_protocol::internal::{Code, Failure, Home};
use windows::UI::Notifications::{NotificationSetting, ToastNotificationManager};
use windows_registry::CURRENT_USER;
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Shell::SetCurrentProcessExplicitAppUserModelID;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    ASFW_ANY, AllowSetForegroundWindow, GUI_INMENUMODE, GUI_POPUPMENUMODE, GUITHREADINFO,
    GetGUIThreadInfo, MB_ICONINFORMATION, MB_SETFOREGROUND, MessageBoxW,
};

use crate::PRODUCT;
use crate::notifications::{Kind, icon_file};
use crate::shell::Shell;

static APP_ID: OnceLock<String> = OnceLock::new();

pub fn prepare_process() -> Result<(), Failure> {
    Ok(())
}

/// Windows drops a toast whose id it does not know, and a portable copy had no installer.
#[expect(unsafe_code)]
pub fn prepare_app(app: &mut tauri::App, home: &Home) {
    let id = APP_ID.get_or_init(|| app.config().identifier.clone());
    let registered = CURRENT_USER
        .create(format!(r"Software\Classes\AppUserModelId\{id}"))
        .and_then(|key| {
            key.set_string("DisplayName", PRODUCT)?;
            // A moved home, such as the demo's, may be gone tomorrow.
            match icon_file(home).filter(|_| home.moved_to().is_none()) {
                Some(icon) => key.set_string("IconUri", icon.to_string_lossy()),
                None => Ok(()),
            }
        });
    if let Err(error) = registered {
        tracing::warn!("the notification id was not registered: {error}");
    }
    // SAFETY: the string ends in a zero and outlives the call.
    unsafe { SetCurrentProcessExplicitAppUserModelID(wide(id).as_ptr()) };
}

/// Only the program the user just started may take the foreground, or let another take it.
#[expect(unsafe_code)]
pub fn yield_foreground() {
    // SAFETY: it takes a plain number.
    unsafe { AllowSetForegroundWindow(ASFW_ANY) };
}

/// A Windows program with no console has a stdout only when its caller redirects it.
pub fn has_stdout() -> bool {
    !std::io::stdout().as_raw_handle().is_null()
}

/// There is no console to print to. This blocks until the user has read it.
#[expect(unsafe_code)]
pub fn tell(text: &str) {
    let (text, title) = (wide(text), wide(PRODUCT));
    let style = MB_ICONINFORMATION | MB_SETFOREGROUND;
    // SAFETY: both strings end in a zero and outlive the call, and a null owner is allowed.
    unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), title.as_ptr(), style) };
}

fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}

pub fn watch_desktop(_: &Arc<Shell>) {}

pub fn check_tray() -> Result<String, Failure> {
    Ok("The icon is in the notification area, or under its ^ button.".into())
}

/// Call it on the main thread, whose menu it is.
#[expect(unsafe_code)]
pub fn is_menu_open() -> bool {
    let mut state = GUITHREADINFO {
        cbSize: size_of::<GUITHREADINFO>() as u32,
        ..Default::default()
    };
    // SAFETY: the size is the struct's own.
    unsafe { GetGUIThreadInfo(GetCurrentThreadId(), &mut state) };
    state.flags & (GUI_INMENUMODE | GUI_POPUPMENUMODE) != 0
}

pub fn check_notifications() -> Result<String, Failure> {
    const WINDOWS: &str = r"Microsoft\Windows\CurrentVersion";
    let id = APP_ID.get().map_or("", String::as_str);
    let value = |key: String, name| {
        CURRENT_USER
            .open(key)
            .and_then(|key| key.get_u32(name))
            .ok()
    };
    let policy = format!(r"Software\Policies\{WINDOWS}\PushNotifications");
    let all = format!(r"Software\{WINDOWS}\PushNotifications");
    let ours = format!(r"Software\{WINDOWS}\Notifications\Settings\{id}");
    // Windows has no answer for an app that has yet to show one, so the registry is read too.
    let notifier = ToastNotificationManager::CreateToastNotifierWithId(&id.into());
    let setting = notifier.and_then(|notifier| notifier.Setting()).ok();

    let turn_on = "Turn them on under Settings, System, Notifications.";
    let (how, next) = if setting == Some(NotificationSetting::DisabledByGroupPolicy)
        || value(policy, "NoToastApplicationNotification") == Some(1)
    {
        (
            "by your company's policy",
            "Only your IT department can change that.",
        )
    } else if setting == Some(NotificationSetting::DisabledForApplication)
        || value(ours, "Enabled") == Some(0)
    {
        ("for Roomkey", turn_on)
    } else if setting.is_some_and(|it| it != NotificationSetting::Enabled)
        || value(all, "ToastEnabled") == Some(0)
    {
        ("in Windows", turn_on)
    } else {
        return Ok(
            "Windows allows notifications, though Do not disturb may hold them back.".into(),
        );
    };
    Err(Failure::new(
        Code::Notifications,
        format!("Notifications are turned off {how}."),
        format!("{next} The tray icon still shows every problem."),
    ))
}

pub fn raise(window: tauri::WebviewWindow) {
    let _ = window.set_focus();
}

pub fn check_webview() -> Result<String, Failure> {
    match tauri::webview_version() {
        Ok(version) => Ok(format!("WebView2 {version} is installed.")),
        Err(_) => Err(Failure::new(
            Code::NoDesktop,
            "Roomkey's window needs the Microsoft Edge WebView2 Runtime, which is not installed.",
            "Install it from https://developer.microsoft.com/microsoft-edge/webview2 and restart \
             Roomkey. Until then the tray menu works, and `roomkey login` in a terminal signs you in.",
        )),
    }
}

/// Always None: on Windows a program registers a global shortcut itself, without asking the
/// desktop.
pub fn ask_for_shortcut(_: &Arc<Shell>, _: &str, _: impl Fn() + Send + 'static) -> Option<()> {
    None
}

pub fn adapt_notification(
    notification: &mut Notification,
    _: Kind,
    shell: &Shell,
) -> Result<(), Failure> {
    // Windows would take the toast and show nothing.
    check_notifications()?;
    notification.app_id(&shell.app.config().identifier);
    Ok(())
}

pub fn wait_for_click(handle: NotificationHandle, on_response: impl ResponseHandler) {
    let _ = handle.wait_for_response(on_response);
}

/// This one mark covers both history and cloud sync.
pub fn conceal(copy: arboard::Set<'_>) -> arboard::Set<'_> {
    copy.exclude_from_monitoring()
}

/// Always false: on Windows the window's theme already shows whether the desktop is dark.
pub fn has_dark_widgets() -> bool {
    false
}

pub fn tooltip_text(text: &str) -> String {
    text.into()
}

/// A Windows path cannot hold a quotation mark.
pub fn autostart_program(path: &str) -> Option<String> {
    Some(format!("\"{path}\""))
}

/// WebView2 runs in processes of its own, which end with the window.
pub fn give_back_memory() {}
