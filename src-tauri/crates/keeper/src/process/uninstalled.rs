//! The installer for all users runs as the system, and cannot ask each user's keeper to stop.

use std::path::Path;
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_secs(15);
/// An upgrade takes the program away too, for a moment, and sessions must outlast that.
const LOOKS: u32 = 4;

/// Ends once this program has been gone from Windows' Program Files for about a minute. A program
/// that lives anywhere else may be on a share that is only out of reach, and is not watched.
pub async fn wait() {
    let folder = std::env::var_os("ProgramFiles").filter(|_| cfg!(windows));
    let is_in_it = |program: &Path| folder.as_ref().is_some_and(|it| program.starts_with(it));
    let Some(program) = std::env::current_exe().ok().filter(|it| is_in_it(it)) else {
        return std::future::pending().await;
    };
    let mut misses = 0;
    while misses < LOOKS {
        tokio::time::sleep(LOOK_EVERY).await;
        let is_gone = matches!(program.try_exists(), Ok(false));
        misses = if is_gone { misses + 1 } else { 0 };
    }
    tracing::info!("Roomkey has been uninstalled");
}
