//! A program that `[slurm] setup` supplies, as `module load` does.
//!
//! Only a job can find it, and `setup` never runs anywhere else. So the job hashes the executable,
//! and every other command takes that hash from the journal. Scripts and `files` are hashed as usual.

use std::path::Path;

use super::files::{self, Ingredient};
use super::{Program, Reach, Survey, Terms, Tracked};
use crate::campaign::{Campaign, MethodEntry, ResolvedMethod};
use crate::digest::{Hasher, Id};
use crate::error::Error;

#[derive(Default)]
pub(super) struct Supply {
    /// The lines after which the executable was found; none before any job has looked.
    found_after: Vec<String>,
    /// The campaign's own files that the job saw it use, if it is not at hand to be surveyed.
    tracked: Option<Vec<String>>,
}

impl Supply {
    /// A path from the campaign's folder leads to the same file everywhere.
    pub(super) fn of(executable: &str, has_setup: bool) -> Option<Self> {
        (has_setup && (!executable.contains('/') || Path::new(executable).is_absolute()))
            .then(Self::default)
    }
}

impl Program {
    pub(crate) fn is_supplied(&self) -> bool {
        self.supply.is_some()
    }

    pub(in crate::campaign) fn found_after(&self) -> &[String] {
        self.supply.as_ref().map_or(&[], |supply| &supply.found_after)
    }

    /// The SHA-256 of an executable that `setup` may supply, if it is part of the revision.
    pub(crate) fn supplied_hash(&self) -> Option<&str> {
        let executable =
            self.build.files.first().filter(|_| self.is_supplied() && !self.build.is_pinned);
        executable.map(|file| file.sha256.as_str())
    }

    pub(crate) fn has_the_executable_of(&self, recorded: &ResolvedMethod) -> bool {
        let path = |terms: &Terms| terms.env.get("PATH").cloned();
        self.command.first() == recorded.command.first()
            && path(&self.terms) == recorded.terms.as_ref().and_then(path)
    }

    /// Takes the executable that a job has recorded, with the files that it tracked.
    pub(crate) fn adopt(&mut self, recorded: &ResolvedMethod, tracked: Vec<String>) {
        let Some((own, (_, theirs))) = self.supplied_hash().zip(recorded.files.first()) else {
            return;
        };
        let differs = own != theirs;
        if differs {
            let name = &self.command[0];
            self.build.executable = Err(Error::new(format!("its runs are made with the `{name}` that `setup` supplies, and this shell has another or none"))
                .help("use `hubsweep submit`, or give the lines of `setup` first")
                .help("to make all its runs with the one at hand, remove `setup`"));
            self.build.files[0] = Ingredient::elsewhere(name.into(), theirs);
            self.build.rehash();
        }
        self.supply = Some(Supply {
            found_after: recorded.setup.clone(),
            tracked: differs.then_some(tracked),
        });
    }

    /// Stands in for the survey of an executable that is not at hand.
    pub(super) fn recorded_survey(&self) -> Option<Survey> {
        let names = self
            .supply
            .as_ref()?
            .tracked
            .as_ref()?
            .iter()
            .filter(|name| Path::new(name).is_relative());
        let file = |name: &String| Tracked {
            name: name.clone(),
            path: self.folder.join(name),
            reach: Reach::Module,
        };
        Some(Survey {
            files: names.map(file).filter(|file| file.path.exists()).collect(),
            is_cut: false,
        })
    }
}

impl Campaign {
    /// This process has started after the lines of `setup`, so the programs at hand are the true ones.
    pub(crate) fn mark_as_set_up(&mut self) {
        self.is_set_up = true;
        for program in self.methods.iter_mut().filter_map(MethodEntry::program_mut) {
            if let Some(supply) = &mut program.supply {
                supply.found_after.clone_from(&self.slurm.setup);
            }
        }
    }

    pub(crate) fn has_supplied_programs(&self) -> bool {
        self.programs().any(|(_, program)| program.supplied_hash().is_some())
    }

    /// The methods whose executable was found after other lines than those that `setup` has now.
    pub(crate) fn with_a_new_setup(&self) -> impl Iterator<Item = &MethodEntry> {
        let is_new = |program: &Program| {
            !program.found_after().is_empty() && program.found_after() != self.slurm.setup
        };
        self.programs().filter(move |(_, program)| is_new(program)).map(|(method, _)| method)
    }

    /// The hash of what must be the same in a job as at its submission: the data and the user's code.
    pub(crate) fn basis(&self) -> Id {
        let mut hasher = self
            .all_instances()
            .fold(Hasher::new("hubsweep basis 1"), |hasher, instance| hasher.id(instance.id));
        for (_, program) in self.programs().filter(|(_, program)| !program.build.is_pinned) {
            let named = program.build.files.iter().skip(program.is_supplied().into());
            // Any other file in a folder may be the output of an earlier task.
            let code = program.build.members.iter().filter(|file| files::is_code(&file.path));
            hasher = named.chain(code).fold(hasher, |hasher, file| hasher.text(&file.sha256));
        }
        hasher.finish_id()
    }
}
