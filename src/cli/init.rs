//! `hubsweep init`.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use super::{Exit, console};
use crate::error::{Error, Result};

/// Write a starter campaign, which needs no data and no network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hubsweep init && hubsweep run")]
pub(super) struct Arguments {
    /// The file to write
    #[arg(default_value = "campaign.toml")]
    file: PathBuf,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Exit> {
        let path = if self.file.is_dir() { self.file.join("campaign.toml") } else { self.file };
        match File::create_new(&path)
            .and_then(|mut file| file.write_all(include_bytes!("starter.toml")))
        {
            Ok(()) => console::print(&format!(
                "Wrote {0}. Run it with: hubsweep run {0}",
                path.display()
            ))?,
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                return Err(Error::new(format!("{} exists already", path.display()))
                    .help("name another file: hubsweep init second.toml"));
            }
            Err(cause) => return Err(Error::io("write", &path, &cause)),
        }
        Ok(Exit::Done)
    }
}
