//! The day on which the user's API key expires, where the server shows them their own record.

use std::time::Duration;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{Timestamp, Zoned};
use roomkey_protocol::internal::Secret;
use tokio::time::Instant;

use crate::internal::{Client, user_id};
use crate::request::Request;

impl Client {
    /// As `YYYY-MM-DD` in this PC's zone. None if the server does not say.
    pub async fn api_key_expiry(&self, token: &Secret, timeout: Duration) -> Option<String> {
        let id: u64 = user_id(token)?.parse().ok()?;
        let path = format!("/v2/usermanagement/users/{id}");
        let asking = self.exchange(Request::get(&path, Some(token)), Instant::now() + timeout);
        let reply = asking.await.ok().filter(|reply| reply.is_success())?;
        let day = day_in(&reply.json()?.text("apiKeyExpirationTime")?)?;
        // The key has just worked, so a day in the past either means "no expiry" or was read in the
        // wrong unit.
        (day >= Zoned::now().date().yesterday().ok()?).then(|| day.to_string())
    }
}

/// The field's form is not confirmed.
fn day_in(text: &str) -> Option<Date> {
    let moment = match text.parse::<i64>() {
        Ok(number @ 100_000_000_000..) => Timestamp::from_millisecond(number).ok(),
        Ok(number) => Timestamp::from_second(number).ok(),
        Err(_) => text.parse().ok(),
    };
    moment
        .map(|it| it.to_zoned(TimeZone::system()).date())
        .or_else(|| text.parse().ok())
}
