//! Replaces a file whole: a reader, or a power cut, sees the old file or the new one.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{IoContext, Result};

/// Starts the name of every unfinished file, so that those left by a kill can be recognised.
pub(crate) const DRAFT_PREFIX: &str = ".draft-";

/// An unnamed file in `scratch`, which is deleted unless [`publish`] is called.
pub(crate) fn draft(scratch: &Path) -> io::Result<NamedTempFile> {
    // Not `tempfile_in`, whose files only their owner may read.
    tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(scratch, |path| File::create_new(path))
}

pub(crate) fn publish(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    crate::disk::sync(draft.as_file())?;
    draft.persist(path)?;
    Ok(())
}

/// Writes `path` through a draft in `scratch`, which must be on the same file system.
pub(crate) fn replace(
    path: &Path,
    scratch: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let draft = draft(scratch)?;
        let mut writer = BufWriter::new(draft.as_file());
        write(&mut writer)?;
        writer.into_inner()?;
        publish(draft, path)
    };
    attempt().or_cannot("write", path)
}
