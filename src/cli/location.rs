//! The arguments that name a campaign and its output folder.

use std::path::PathBuf;

use super::console;
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::search::Registry;
use crate::store::Folder;

#[derive(clap::Args)]
pub(super) struct Location {
    /// The campaign file
    #[arg(default_value = "campaign.toml")]
    campaign: PathBuf,

    /// The output folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Location {
    pub(super) fn open(&self, registry: &Registry) -> Result<(Campaign, Folder)> {
        if !self.campaign.exists() || self.campaign.is_dir() {
            return Err(Error::new(format!(
                "there is no campaign file {}",
                self.campaign.display()
            ))
            .help("name one, or write a first one with `hubsweep init`"));
        }
        let campaign = Campaign::open(&self.campaign, registry)?;
        campaign.warnings.iter().for_each(|warning| console::warn(warning));
        let folder = self.out.as_ref().map_or_else(|| Folder::default_for(&campaign), Folder::at);
        if let Some(predecessor) = &folder.predecessor {
            console::note(&format!(
                "the campaign was renamed: its runs in {} carry over to {}",
                predecessor.display(),
                folder.root().display()
            ));
        }
        Ok((campaign, folder))
    }
}
