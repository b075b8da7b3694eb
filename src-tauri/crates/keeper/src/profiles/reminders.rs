//! Warns before an API key's expiry date.

use jiff::civil::Date;
use roomkey_protocol::internal::{Code, Failure, Level, Page, Profile};
use serde::{Deserialize, Serialize};

use crate::machine::{Machine, notices};

const KIND: &str = "reminder";
/// The user hears once as each of these is reached.
const DAYS_LEFT: [i32; 4] = [14, 3, 0, -1];

#[derive(PartialEq, Serialize, Deserialize)]
struct LastReminder {
    expires: Date,
    days_left: i32,
}

/// None for an empty value, which turns the reminder off.
pub fn clean_date(typed: &str) -> Result<Option<String>, Failure> {
    if typed.trim().is_empty() {
        return Ok(None);
    }
    roomkey_store::internal::read_day(typed)
        .map(Some)
        .ok_or_else(|| {
            Failure::new(
                Code::BadInput,
                "The API key's expiry date is not a date, or could mean two.",
                "Write it as year, month and day, such as 2027-03-31.",
            )
        })
}

pub fn remind(machine: &Machine, profile: &Profile) {
    let Some(expires) = profile
        .api_key_expires
        .as_ref()
        .and_then(|date| date.parse::<Date>().ok())
    else {
        return;
    };
    let left = (expires - jiff::Zoned::now().date()).get_days();
    let Some(days_left) = DAYS_LEFT.into_iter().rfind(|days| left <= *days) else {
        return;
    };
    let due = LastReminder { expires, days_left };
    let last = machine
        .files
        .read::<LastReminder>(&profile.id, KIND)
        .ok()
        .flatten();
    // A reminder that cannot be noted down would come again and again.
    if machine.desktop.is_none()
        || last.as_ref() == Some(&due)
        || machine.files.write(&profile.id, KIND, &due, false).is_err()
    {
        return;
    }
    let headline = match left {
        ..0 => "API key has expired".to_owned(),
        0 => "API key expires today".to_owned(),
        1 => "API key expires tomorrow".to_owned(),
        _ => format!("API key expires in {left} days"),
    };
    let body = "Generate a new key under My settings in Control Room, and sign in with it. Then check the date on the Profile page.";
    machine.notify(notices::about(
        &profile.name,
        Page::Settings,
        Level::Warning,
        &headline,
        body.into(),
    ));
}
