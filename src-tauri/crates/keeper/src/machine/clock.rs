//! Reads the machine's two clocks.

use roomkey_session::internal::{Millis, Now};

pub fn now() -> Now {
    Now {
        steady: steady(),
        wall: roomkey_protocol::internal::now(),
    }
}

/// A clock that counts sleep, which `Instant` does not on Linux or macOS. Without it, a sleep
/// could hide behind a wall clock that was set back.
#[cfg(unix)]
pub fn steady() -> Millis {
    use rustix::time::{ClockId, clock_gettime};
    #[cfg(target_os = "linux")]
    let time = clock_gettime(ClockId::Boottime);
    #[cfg(not(target_os = "linux"))]
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec * 1000 + time.tv_nsec / 1_000_000
}

#[cfg(not(unix))]
pub fn steady() -> Millis {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    millis(START.elapsed())
}

pub fn millis(duration: std::time::Duration) -> Millis {
    Millis::try_from(duration.as_millis()).unwrap_or(Millis::MAX)
}

pub fn duration(millis: Millis) -> std::time::Duration {
    std::time::Duration::from_millis(u64::try_from(millis).unwrap_or(0))
}
