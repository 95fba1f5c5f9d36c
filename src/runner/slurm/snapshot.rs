//! What queued jobs run: copies of the campaign and of hubsweep, and the list of runs to make.
//!
//! The user can then edit the one and rebuild the other while tasks wait.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::campaign::Campaign;
use crate::digest::Id;
use crate::error::{Error, IoContext, Result};
use crate::problem::read::Text;
use crate::runner::{Failures, Selection, Work};
use crate::search::Registry;
use crate::store::{Folder, Shard};

pub(super) const PROGRAM: &str = "hubsweep";
const CAMPAIGN: &str = "campaign.toml";
const DESCRIPTION: &str = "submission.json";

/// Only the copy of hubsweep that wrote it ever reads it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    format_version: u32,
    /// The paths in the copy of the campaign are relative to this file.
    campaign_file: PathBuf,
    campaign_id: Id,
    tasks: usize,
    retry_failed: bool,
    pub keep_going: bool,
    /// All, if races have yet to decide which they are.
    runs: Option<Vec<Range<usize>>>,
}

impl Snapshot {
    pub(super) fn take(
        home: &Path,
        campaign: &Campaign,
        work: &Work,
        tasks: usize,
        Failures { retry_failed, keep_going }: Failures,
    ) -> Result<()> {
        let snapshot = Self {
            format_version: 1,
            campaign_file: campaign.path.clone(),
            campaign_id: campaign.id(),
            tasks,
            retry_failed,
            keep_going,
            runs: campaign.tuning.is_none().then(|| work.ranges()),
        };
        let write = || {
            fs::create_dir_all(home)?;
            fs::copy(std::env::current_exe()?, home.join(PROGRAM))?;
            fs::write(home.join(CAMPAIGN), &campaign.text)?;
            fs::write(home.join(DESCRIPTION), serde_json::to_vec(&snapshot)?)
        };
        write().or_cannot("write to", home)
    }

    /// The snapshot, its campaign, and the output folder that it is in.
    pub(crate) fn open(home: &Path, registry: &Registry) -> Result<(Self, Campaign, Folder)> {
        let path = home.join(DESCRIPTION);
        let snapshot: Self = fs::read(&path)
            .and_then(|bytes| Ok(serde_json::from_slice(&bytes)?))
            .or_cannot("read", &path)?;
        let campaign = Campaign::parse(
            Text { path: snapshot.campaign_file.clone(), ..Text::read(&home.join(CAMPAIGN))? },
            registry,
        )?;
        if campaign.id() != snapshot.campaign_id {
            return Err(Error::new(
                "an instance's data or an external program has changed since the submission, or \
                 differs on this node",
            )
            .in_file(&snapshot.campaign_file)
            .help("submit again; nothing was run or reported"));
        }
        Ok((snapshot, campaign, Folder::at(home.ancestors().nth(2).unwrap_or(home))))
    }

    /// The share of the array task with this index, counted from 0.
    pub(crate) fn selection(&self, task: usize) -> Selection<'_> {
        Selection {
            shard: Shard { index: task + 1, count: self.tasks },
            among: self.runs.as_deref(),
            retry_failed: self.retry_failed,
        }
    }

    /// Deletes the copies of hubsweep, which are large, from submissions that have ended.
    pub(super) fn prune_older_than(home: &Path) {
        let others = home
            .parent()
            .and_then(|all| fs::read_dir(all).ok())
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        for other in others.filter(|other| other != home && other.join(DESCRIPTION).is_file()) {
            let _ = fs::remove_file(other.join(PROGRAM));
        }
    }
}
