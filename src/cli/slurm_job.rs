//! The hidden command that the batch scripts of `submit` call, on their own copy of hubsweep.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::console::Console;
use super::{Exit, report};
use crate::error::Result;
use crate::runner::{self, slurm::Snapshot};
use crate::search::Registry;

#[derive(clap::Args)]
pub(super) struct Arguments {
    submission: PathBuf,

    /// The index in the job array; without it, write the report
    #[arg(long)]
    task: Option<u32>,
}

impl Arguments {
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        let (snapshot, campaign, folder) = Snapshot::open(&self.submission, registry)?;
        let Some(task) = self.task else { return report::write(&campaign, &folder) };
        let interrupt = runner::interrupt_flag()?;
        let options = runner::Options {
            threads: runner::default_threads(),
            selection: snapshot.selection(task as usize),
            interrupt: &interrupt,
        };
        runner::run(&campaign, &folder, &options, &mut Console::new())?;
        Ok(if interrupt.load(Ordering::Relaxed) { Exit::Interrupted } else { Exit::Done })
    }
}
