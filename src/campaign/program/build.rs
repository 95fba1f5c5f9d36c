//! The files that make up a program, and the hash of them that is its revision.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::campaign::document::{Field, Table};
use crate::digest::{Hasher, sha256_of_file};
use crate::error::{Error, IoContext, Result};

const SCRIPT_EXTENSIONS: [&str; 13] =
    ["py", "sh", "bash", "jl", "r", "R", "jar", "js", "rb", "pl", "lua", "mod", "gms"];
const INTERPRETERS: [&str; 10] =
    ["sh", "bash", "python", "python3", "julia", "Rscript", "octave", "perl", "ruby", "node"];

pub(in crate::campaign) struct Build {
    /// The hash of the files' content and of the other arguments.
    pub revision: String,
    /// The executable first. None if the campaign names a revision that is not at hand.
    pub files: Vec<Ingredient>,
    /// Arguments that name a file which is not among them. It may be an input, or a log.
    pub unlisted: Vec<String>,
}

impl Build {
    pub(super) fn read(method: Table, command: &[Field]) -> Result<Self> {
        let found = Self::at_hand(method, command);
        match method.read("revision", Field::name)? {
            Some(revision) => Ok(found
                .ok()
                .filter(|build| build.revision == revision)
                .unwrap_or(Self { revision, files: Vec::new(), unlisted: Vec::new() })),
            None => found.map_err(|error| {
                error.help(
                    "to report stored runs without the program, set `revision` as in manifest.json",
                )
            }),
        }
    }

    fn at_hand(method: Table, command: &[Field]) -> Result<Self> {
        let read = |item: Field, path| Ingredient::read(path).map_err(|error| item.locate(error));
        let mut listed = method
            .get("files")
            .into_iter()
            .flat_map(Field::items)
            .map(|item| read(item, item.path()?))
            .collect::<Result<Vec<_>>>()?;
        listed.sort_by(|a, b| a.path.cmp(&b.path));
        listed.dedup_by(|a, b| a.path == b.path);

        let (mut files, mut unlisted) =
            (vec![read(command[0], executable(command[0])?)?], Vec::new());
        let mut hasher =
            Hasher::new("hubsweep program 1").text(&files[0].sha256).integer(command.len() as u64);
        let is_interpreted = files[0]
            .path
            .file_name()
            .is_some_and(|name| INTERPRETERS.iter().any(|known| name == *known));
        for (place, &item) in command.iter().enumerate().skip(1) {
            let (text, path) = (item.text()?, item.path()?);
            let looks_like_a_script = path
                .extension()
                .is_some_and(|end| SCRIPT_EXTENSIONS.iter().any(|known| end == *known));
            // Right after its interpreter a script has to exist; later on, the name may be an
            // output's.
            let is_the_script =
                place == 1 && is_interpreted && !text.starts_with('-') && !text.contains('{');
            let named =
                listed.iter().position(|file| file.path == path).map(|at| listed.remove(at));
            if named.is_some() || is_the_script || looks_like_a_script && path.is_file() {
                // Its content stands for its name, so that moving it reruns nothing.
                let file = named.map_or_else(|| read(item, path), Ok)?;
                hasher = hasher.integer(1).text(&file.sha256);
                files.push(file);
            } else {
                hasher = hasher.integer(0).text(text);
                let value = item.folder().join(text.rsplit('=').next().unwrap_or(text));
                unlisted.extend(
                    (value.is_file() && listed.iter().all(|file| file.path != value))
                        .then(|| text.to_owned()),
                );
            }
        }
        let revision = listed
            .iter()
            .fold(hasher, |hasher, file| hasher.text(&file.sha256))
            .finish_id()
            .to_string();
        files.append(&mut listed);
        Ok(Self { revision, files, unlisted })
    }
}

pub(in crate::campaign) struct Ingredient {
    pub path: PathBuf,
    pub sha256: String,
    stamp: (u64, Option<SystemTime>),
}

impl Ingredient {
    fn read(path: PathBuf) -> Result<Self> {
        let (stamp, sha256) = stamp(&path)
            .and_then(|stamp| Ok((stamp, sha256_of_file(&path)?)))
            .or_cannot("read", &path)?;
        Ok(Self { path, sha256, stamp })
    }

    pub(super) fn is_unchanged(&self) -> bool {
        stamp(&self.path).is_ok_and(|stamp| stamp == self.stamp)
            || sha256_of_file(&self.path).is_ok_and(|hash| hash == self.sha256)
    }
}

fn stamp(path: &Path) -> io::Result<(u64, Option<SystemTime>)> {
    fs::metadata(path).map(|metadata| (metadata.len(), metadata.modified().ok()))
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
