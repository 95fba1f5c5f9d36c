//! The rayon pool that makes the runs, while the calling thread syncs the journal and reports
//! progress.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::worker::{Task, Worker};
use super::{Observer, Progress};
use crate::error::{Error, Result};
use crate::store::Journal;

const TICK: Duration = Duration::from_millis(100);
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub(super) fn drain<'a>(
    tasks: impl Iterator<Item = Task<'a>> + Send,
    total: usize,
    threads: usize,
    worker: &Worker,
    journal: &Journal,
    observer: &mut dyn Observer,
) -> Result<()> {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads.min(total)).stack_size(8 << 20).build();
    let pool = pool.map_err(|cause| {
        Error::new(format!("cannot start {threads} threads: {cause}")).help("lower --threads")
    })?;
    let (done, failed) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let progress = || Progress { done: done.load(Relaxed), failed: failed.load(Relaxed), total };
    // Runs whose results could not be kept would be wasted, so any error stops them all.
    let halt = |_: &Error| worker.signals.interrupt.store(true, Relaxed);
    let make = |task: Task| {
        if let Some(record) = worker.run(&task)? {
            journal.append(&record)?;
            done.fetch_add(1, Relaxed);
            failed.fetch_add(record.status.is_failure().into(), Relaxed);
        }
        Ok(())
    };

    let (sender, finished) = mpsc::channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            // The bridge hands out one task at a time, which keeps their order.
            let tasks = tasks.take_while(|_| !worker.signals.is_interrupted()).par_bridge();
            let _ = sender.send(tasks.try_for_each(|task| make(task).inspect_err(halt)));
        });
        let (mut synced, mut synced_runs) = (Instant::now(), 0);
        let mut interrupted = None;
        loop {
            // By then external programs are dead, and only a method that ignores its budget is
            // left.
            if worker.signals.is_interrupted()
                && interrupted.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1)
            {
                worker.signals.allow_exit();
            }
            observer.progress(progress(), false);
            match finished.recv_timeout(TICK) {
                Ok(outcome) => return outcome,
                // A worker panicked outside a method; the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout)
                    if synced.elapsed() >= SYNC_INTERVAL && progress().done > synced_runs =>
                {
                    (synced, synced_runs) = (Instant::now(), progress().done);
                    journal.sync().inspect_err(halt)?;
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    });
    observer.progress(progress(), true);
    outcome.and(journal.sync())
}
