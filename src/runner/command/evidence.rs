//! What a run leaves in the output folder besides its record.

use std::path::Path;

use super::log::{self, Transcript};
use super::order::Order;
use super::stock::Wanted;
use crate::campaign::{Logs, Placeholders, Program};
use crate::error::{IoContext, Result};
use crate::runner::{Attempt, Task};
use crate::store::{Folder, file_name_for};

/// The path of one of the run's files, from the output folder.
pub(super) fn name_for(task: &Task, folder: &str, extension: &str) -> String {
    let instance = task.instance.subject;
    // The hashes keep the files of earlier revisions, whose runs may come back.
    format!(
        "{folder}/{}/{}-{:.4}{:.8}-s{}-r{}.{extension}",
        file_name_for(&task.entry.name),
        file_name_for(&instance.name),
        instance.id.to_string(),
        task.config_id.to_string(),
        task.seed,
        task.repeat
    )
}

pub(super) struct Evidence<'a> {
    pub program: &'a Program,
    pub task: &'a Task<'a>,
    pub values: Placeholders<'a>,
    pub wanted: Wanted<'a>,
    pub order: &'a Order,
    pub transcript: Transcript,
}

impl Evidence<'_> {
    /// Adds the command that repeats the run, and its log unless the campaign wants none.
    pub(super) fn keep(self, folder: &Folder, attempt: &mut Attempt) -> Result<()> {
        let Self { program, task, values, wanted, .. } = self;
        let root = std::path::absolute(folder.root()).or_cannot("locate", folder.root())?;
        let (instances, source) = (root.join("logs/instances"), wanted.instance.source());
        let lasting = Placeholders {
            files: &source.map_or_else(
                || wanted.paths_in(&instances),
                |file| [(); 3].map(|()| file.to_owned()),
            ),
            workdir: Path::new(log::ANY_WORKDIR),
            ..values
        };
        let repeat = log::shell_line(&Order::of(program, &lasting, wanted.scratch)?);
        attempt.account.command = Some(repeat.clone());
        if program.logs == Logs::None {
            return Ok(());
        }
        for &format in wanted.formats.iter().filter(|_| source.is_none()) {
            log::keep_instance(&task.instance.stock.original(wanted, format)?, &instances)?;
        }
        let (instance, config) = (&task.instance.subject.name, task.entry.label_of(&task.settings));
        let name = name_for(task, "logs", "log");
        let facts = [
            ("run", format!("{config} on {instance}, seed {}, repeat {}", task.seed, task.repeat)),
            ("{seed}", values.seed.to_string()),
            ("status", attempt.status.name().to_owned()),
            ("message", attempt.message.clone().unwrap_or_default()),
            ("command", log::shell_line(self.order)),
            ("to repeat it", repeat),
        ];
        self.transcript.save(&root.join(&name), &facts)?;
        attempt.account.log = Some(name);
        Ok(())
    }
}
