//! `solutions/`: the best solution file of each job.
//!
//! Every run leaves its file there. Once the run is in the journal, the worse of two files goes. So
//! the best stored run always has its file, whenever the process ends.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Folder, RunRecord};
use crate::digest::Id;
use crate::problem::Objective;

pub(crate) struct Solutions<'a> {
    folder: &'a Folder,
    /// By config, instance and seed.
    best: Mutex<HashMap<(Id, Id, u64), Kept>>,
}

#[derive(Clone)]
struct Kept {
    /// The loss, and then the repeat.
    rank: (f64, u32),
    path: PathBuf,
}

impl<'a> Solutions<'a> {
    pub(crate) const FOLDER: &'static str = "solutions";

    pub(crate) fn new(folder: &'a Folder) -> Self {
        Self { folder, best: Mutex::default() }
    }

    /// The run's file, if it is still there.
    pub(crate) fn file_of(folder: &Folder, run: &RunRecord) -> Option<PathBuf> {
        let name = Path::new(run.program.solution.as_ref()?);
        // A journal may be somebody else's, and must not lead to any other file.
        let is_ours = name.starts_with(Self::FOLDER)
            && name.components().all(|part| matches!(part, Component::Normal(_)));
        Some(folder.root().join(name)).filter(|path| is_ours && path.is_file())
    }

    /// Sets a stored run of this config against the best of its job that was seen here.
    pub(crate) fn settle(&self, config: Id, run: &RunRecord, objective: Objective) {
        let Some((path, cost)) = Self::file_of(self.folder, run).zip(run.cost) else { return };
        let new = Kept { rank: (objective.loss(cost), run.repeat), path };
        let mut all = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let best = all.entry((config, run.instance, run.seed)).or_insert_with(|| new.clone());
        if best.path == new.path {
            return;
        }
        let worse = if new.rank < best.rank { std::mem::replace(best, new) } else { new };
        let _ = File::open(&best.path).and_then(|file| crate::disk::sync(&file));
        let _ = fs::remove_file(worse.path);
    }
}
