//! What is kept of a run so that a person can see why it failed, and repeat it by hand.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::order::Order;
use crate::atomic;
use crate::error::{IoContext, Result};

/// Of the start of the output, and as much of its end.
const KEPT_BYTES: usize = 512 << 10;

/// Stands for `{workdir}` in an order that is only shown. No argument can hold this character.
pub(super) const ANY_WORKDIR: &str = "\0";

/// Both streams as they came, without the middle of a long output.
#[derive(Default)]
pub(super) struct Transcript {
    head: Vec<u8>,
    tail: VecDeque<u8>,
    dropped: u64,
}

impl Transcript {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let (first, rest) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.head.len()));
        self.head.extend_from_slice(first);
        self.tail.extend(rest);
        let excess = self.tail.len().saturating_sub(KEPT_BYTES);
        self.tail.drain(..excess);
        self.dropped += excess as u64;
    }

    /// Writes it below some facts, each on a line that starts with `#`.
    pub(super) fn save(&self, path: &Path, facts: &[(&str, String)]) -> Result<()> {
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(path))?;
            let mut file = io::BufWriter::new(File::create(path)?);
            for (name, fact) in facts {
                writeln!(file, "# {name}: {}", fact.replace('\n', "\n#   "))?;
            }
            file.write_all(&self.head)?;
            if self.dropped > 0 {
                writeln!(file, "\n# {} bytes are left out here", self.dropped)?;
            }
            file.write_all(self.tail.as_slices().0)?;
            file.write_all(self.tail.as_slices().1)?;
            file.flush()
        };
        write().or_cannot("write", path)
    }
}

/// Copies an instance's file to where it outlasts the scratch folder.
pub(super) fn keep_instance(original: &Path, folder: &Path) -> Result<()> {
    let path = folder.join(original.file_name().unwrap_or_default());
    let length = |path: &Path| fs::metadata(path).map(|metadata| metadata.len()).ok();
    if length(&path) == length(original) {
        return Ok(());
    }
    fs::create_dir_all(folder).or_cannot("create", folder)?;
    atomic::replace(&path, folder, |file| io::copy(&mut File::open(original)?, file).map(drop))
}

/// The order as one line for a shell.
pub(super) fn shell_line(order: &Order) -> String {
    let quoted = |word: &OsStr| {
        let word = word.to_string_lossy();
        let quote = |part| match part {
            "" if !word.is_empty() => Default::default(),
            part => shlex::try_quote(part).unwrap_or_default(),
        };
        word.split(ANY_WORKDIR).map(quote).collect::<Vec<_>>().join("\"$workdir\"")
    };
    let variables = order.variables.iter().map(|(name, value)| format!("{name}={}", quoted(value)));
    let words = [&order.program].into_iter().chain(&order.arguments).map(|word| quoted(word));
    let call = variables.chain(words).collect::<Vec<_>>().join(" ");
    let workdir = if call.contains("\"$workdir\"") { "workdir=$(mktemp -d) && " } else { "" };
    format!("cd {} && {workdir}{call}", quoted(&order.folder))
}
