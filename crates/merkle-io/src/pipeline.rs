use std::{collections::VecDeque, sync::mpsc};

use crate::error::Result;

/// Bounds memory on machines with many cores.
const MOST_IN_FLIGHT: usize = 32;

/// Runs `work` on every core, while this thread produces the jobs and consumes their results in order.
pub(crate) fn run<J: Send, R: Send>(
    mut produce: impl FnMut() -> Result<Option<J>>,
    work: impl Fn(J) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    // One of rayon's own threads must not wait for the others: there may be none.
    let is_alone = rayon::current_thread_index().is_some();
    let in_flight = (4 * rayon::current_num_threads()).min(MOST_IN_FLIGHT);
    let work = &work;
    rayon::in_place_scope_fifo(|scope| {
        let (mut pending, mut ended) = (VecDeque::new(), false);
        loop {
            while !ended && pending.len() < in_flight {
                let Some(job) = produce()? else {
                    ended = true;
                    break;
                };
                let (sender, receiver) = mpsc::sync_channel(1);
                // Nobody listens any more if an earlier result ended the run.
                let task = move || drop(sender.send(work(job)));
                if is_alone {
                    task()
                } else {
                    scope.spawn_fifo(|_| task())
                }
                pending.push_back(receiver);
            }
            // A result is missing only if its task panicked, which the scope passes on.
            match pending.pop_front().map(|receiver| receiver.recv()) {
                Some(Ok(result)) => consume(result)?,
                _ => return Ok(()),
            }
        }
    })
}
