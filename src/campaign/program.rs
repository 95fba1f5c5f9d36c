//! An external program as a campaign describes it: its command line and the files that make it up.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use super::document::{Field, Table};
use super::grid::Grid;
use crate::digest::Hasher;
use crate::error::{Error, IoContext, Result};
use crate::problem::exchange::Format;
use crate::search::{Budget, Settings};

const BUILT_IN: [&str; 6] = ["instance", "lp", "mps", "seed", "time_limit", "evaluations"];

/// An argument that names such a file is the real program, and the first only its interpreter.
const SCRIPT_EXTENSIONS: [&str; 13] =
    ["py", "sh", "bash", "jl", "r", "R", "jar", "js", "rb", "pl", "lua", "mod", "gms"];

pub(crate) struct Program {
    /// As typed, the program first.
    pub(super) command: Vec<String>,
    arguments: Vec<Vec<Piece>>,
    /// The executable first. None if the campaign names a revision that is not at hand.
    pub(super) files: Vec<Ingredient>,
    /// The hash of the files' content.
    pub(super) revision: String,
    pub folder: PathBuf,
    /// From SIGTERM to SIGKILL.
    pub grace: Duration,
}

#[derive(PartialEq)]
enum Piece {
    Text(String),
    Placeholder(String),
}

/// The values of one run.
pub(crate) struct Placeholders<'a> {
    /// The instance's files, short of the extension that each format has.
    pub instance: &'a Path,
    pub seed: u32,
    pub budget: &'a Budget,
    pub settings: &'a Settings,
}

impl Program {
    pub(super) fn read(method: Table, grid: &Grid, budget: &Budget) -> Result<Self> {
        let field = method.require("command", "`command = [\"./solver\", \"{instance}\"]`")?;
        if !cfg!(unix) {
            return Err(field.refuse("needs Linux, macOS or another Unix", "on Windows, use WSL"));
        }
        if !field.is_list() {
            return Err(field.refuse(
                "must be a list, as no shell splits it",
                "write it like [\"./solver\", \"{instance}\"]",
            ));
        }
        if let Some(taken) = method
            .read("params", Field::open_table)?
            .and_then(|params| BUILT_IN.iter().find_map(|name| params.get(name)))
        {
            return Err(
                taken.refuse("is a built-in placeholder", "give the parameter another name")
            );
        }
        let items = field.some_items()?;
        let command: Vec<String> =
            items.iter().map(|item| item.text().map(str::to_owned)).collect::<Result<_>>()?;
        let known: Vec<&str> = BUILT_IN.into_iter().chain(grid.names()).collect();
        let arguments = items[1..]
            .iter()
            .map(|item| pieces(item.text()?, &known).map_err(|error| item.locate(error)))
            .collect::<Result<_>>()?;

        let (files, revision) =
            match (ingredients(method, &items), method.read("revision", Field::name)?) {
                (Err(error), None) => return Err(error.help(
                    "to report stored runs without the program, set `revision` as in manifest.json",
                )),
                (Ok(files), None) => (files.clone(), revision_of(&files)),
                (found, Some(pinned)) => (
                    found.ok().filter(|files| revision_of(files) == pinned).unwrap_or_default(),
                    pinned,
                ),
            };
        let grace =
            method.read("grace_seconds", |field| field.number(0.0..=3600.0))?.unwrap_or(2.0);
        let program = Self {
            command,
            arguments,
            files,
            revision,
            folder: field.folder().to_owned(),
            grace: Duration::from_secs_f64(grace),
        };

        for (placeholder, limit, is_set) in [
            ("time_limit", "seconds", budget.seconds.is_some()),
            ("evaluations", "evaluations", budget.evaluations.is_some()),
        ] {
            if program.uses(placeholder) && !is_set {
                return Err(field.refuse(
                    format!("uses {{{placeholder}}}, but the budget has no `{limit}`"),
                    format!("set `{limit}` in the budget"),
                ));
            }
        }
        match grid.swept().iter().find(|sweep| !program.uses(&sweep.name)) {
            Some(unused) => Err(field.refuse(
                format!("never uses the swept parameter `{}`", unused.name),
                format!("add an argument with {{{}}}", unused.name),
            )),
            None => Ok(program),
        }
    }

    pub(super) fn uses(&self, placeholder: &str) -> bool {
        self.arguments
            .iter()
            .flatten()
            .any(|piece| matches!(piece, Piece::Placeholder(name) if name == placeholder))
    }

    /// The formats in which the program wants its instance.
    pub(crate) fn formats(&self) -> impl Iterator<Item = Format> {
        Format::ALL.into_iter().filter(|(name, _)| self.uses(name)).map(|(_, format)| format)
    }

    pub(crate) fn executable(&self) -> &Path {
        &self.files[0].path
    }

    pub(crate) fn arguments(&self, run: &Placeholders) -> impl Iterator<Item = OsString> {
        let fill = |piece: &Piece| -> OsString {
            match piece {
                Piece::Text(text) => text.into(),
                Piece::Placeholder(name) if let Some(format) = format_of(name) => {
                    run.instance.with_extension(format.extension()).into()
                }
                Piece::Placeholder(name) => match name.as_str() {
                    "seed" => run.seed.to_string().into(),
                    "time_limit" => run.budget.seconds.unwrap_or_default().to_string().into(),
                    "evaluations" => run.budget.evaluations.unwrap_or_default().to_string().into(),
                    parameter => run
                        .settings
                        .get(parameter)
                        .map(ToString::to_string)
                        .unwrap_or_default()
                        .into(),
                },
            }
        };
        self.arguments.iter().map(move |pieces| pieces.iter().map(fill).collect())
    }

    /// A program rebuilt in mid-campaign would store its runs under the identity of the old one.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        match self.files.iter().find(|file| !file.is_unchanged()) {
            Some(file) => Err(Error::new(format!(
                "{} changed while the campaign ran",
                file.path.display()
            ))
            .help("give the same command again to run the new version; the stored runs are kept")),
            None => Ok(()),
        }
    }
}

/// The executable, the scripts among the arguments, and the listed files.
fn ingredients(method: Table, command: &[Field]) -> Result<Vec<Ingredient>> {
    let mut files =
        vec![Ingredient::read(executable(command[0])?).map_err(|error| command[0].locate(error))?];
    let is_script = |&(place, item): &(usize, &Field)| {
        let (Ok(text), Ok(path)) = (item.text(), item.path()) else { return false };
        // Right after its interpreter a script has to exist; later on, the name may be an output's.
        let must_exist = place == 0 && !text.starts_with('-') && !text.contains('{');
        path.extension().is_some_and(|end| SCRIPT_EXTENSIONS.iter().any(|known| end == *known))
            && (must_exist || path.is_file())
    };
    let scripts = command[1..].iter().enumerate().filter(is_script).map(|(_, item)| *item);
    for item in scripts.chain(method.get("files").into_iter().flat_map(Field::items)) {
        let path = item.path()?;
        if files.iter().all(|file| file.path != path) {
            files.push(Ingredient::read(path).map_err(|error| item.locate(error))?);
        }
    }
    Ok(files)
}

/// Sorted, because the order of `files` means nothing.
fn revision_of(files: &[Ingredient]) -> String {
    let mut hashes: Vec<&str> = files.iter().map(|file| file.sha256.as_str()).collect();
    hashes[1..].sort_unstable();
    hashes
        .iter()
        .fold(Hasher::new("hubsweep program 1"), |hasher, hash| hasher.text(hash))
        .finish_id()
        .to_string()
}

fn format_of(placeholder: &str) -> Option<Format> {
    Format::ALL.into_iter().find(|(name, _)| *name == placeholder).map(|(_, format)| format)
}

/// A file that is part of a run's identity.
#[derive(Clone)]
pub(super) struct Ingredient {
    pub path: PathBuf,
    pub sha256: String,
    stamp: (u64, Option<SystemTime>),
}

impl Ingredient {
    fn read(path: PathBuf) -> Result<Self> {
        let (stamp, sha256) =
            stamp(&path).and_then(|stamp| Ok((stamp, sha256(&path)?))).or_cannot("read", &path)?;
        Ok(Self { path, sha256, stamp })
    }

    fn is_unchanged(&self) -> bool {
        stamp(&self.path).is_ok_and(|stamp| stamp == self.stamp)
            || sha256(&self.path).is_ok_and(|hash| hash == self.sha256)
    }
}

fn stamp(path: &Path) -> io::Result<(u64, Option<SystemTime>)> {
    fs::metadata(path).map(|metadata| (metadata.len(), metadata.modified().ok()))
}

fn sha256(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex::encode(hasher.finalize())),
            read => hasher.update(&buffer[..read]),
        }
    }
}

/// A name with a slash is relative to the campaign file; any other is looked up in `PATH`.
fn executable(field: Field) -> Result<PathBuf> {
    let (name, beside) = (field.text()?, field.path()?);
    let found = which::which_in(name, std::env::var_os("PATH"), field.folder())
        .map(|path| field.folder().join(path));
    found.map_err(|_| {
        let (fault, remedy) = match (beside.is_file(), name.contains('/')) {
            (true, true) => ("is not executable", "make it so with chmod +x".to_owned()),
            (true, false) => {
                ("is not in PATH", format!("write \"./{name}\" for the file beside the campaign"))
            }
            (false, _) => (
                "was not found",
                "give a path relative to the campaign file, or a name in PATH".to_owned(),
            ),
        };
        field.locate(Error::new(format!("the program `{name}` {fault}")).help(remedy))
    })
}

/// Only `{word}` is a placeholder, so JSON and a shell's `${VARIABLE}` pass; `{{word}}` is `{word}`.
fn pieces(argument: &str, known: &[&str]) -> Result<Vec<Piece>> {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && word.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), argument);
    while let Some((before, after)) = rest.split_once('{') {
        text.push_str(before);
        let escaped = after
            .strip_prefix('{')
            .and_then(|inner| inner.split_once("}}"))
            .filter(|(word, _)| is_word(word));
        rest = match (escaped, after.split_once('}')) {
            (Some((word, tail)), _) => {
                text.extend(["{", word, "}"]);
                tail
            }
            (None, Some((word, tail))) if known.contains(&word) => {
                pieces.extend([
                    Piece::Text(std::mem::take(&mut text)),
                    Piece::Placeholder(word.to_owned()),
                ]);
                tail
            }
            (None, Some((word, _))) if is_word(word) && !text.ends_with('$') => {
                return Err(Error::new(format!("unknown placeholder {{{word}}}"))
                    .suggest(word, known)
                    .help(format!("write {{{{{word}}}}} to pass the braces on")));
            }
            _ => {
                text.push('{');
                after
            }
        };
    }
    pieces.push(Piece::Text(text + rest));
    Ok(pieces)
}
