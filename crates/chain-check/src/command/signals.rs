//! Ends a job early when a signal asks for it.

use std::io;

use anyhow::Result;
use tokio::task::spawn_blocking;

/// The exit status of a job that gives its verdict, or of the signal that comes first.
pub(super) async fn until_stopped(job: impl FnOnce() -> Result<bool> + Send + 'static) -> Result<i32> {
    tokio::select! {
        biased;
        signal = stop_signal() => Ok(128 + signal?),
        // Lazily, so that the job starts only once the signals are caught.
        verdict = async { spawn_blocking(job).await? } => Ok(if verdict? { 0 } else { 1 }),
    }
}

/// The number of the first signal to ask us to stop. After any other, anvil's own guard stops it.
#[cfg(unix)]
async fn stop_signal() -> io::Result<i32> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    tokio::select! {
        _ = interrupt.recv() => Ok(SignalKind::interrupt().as_raw_value()),
        _ = terminate.recv() => Ok(SignalKind::terminate().as_raw_value()),
    }
}

#[cfg(not(unix))]
async fn stop_signal() -> io::Result<i32> {
    tokio::signal::ctrl_c().await.map(|()| 2)
}
