//! Makes what was written survive a power cut, as far as the file system can.

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static WAS_REFUSED: AtomicBool = AtomicBool::new(false);
static WAS_TOLD: AtomicBool = AtomicBool::new(false);

/// A file system that has no full sync, such as SMB on macOS, gets the plain one, or none. A sync
/// that fails is still an error.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(cause) if is_a_refusal(&cause) => {
            WAS_REFUSED.store(true, Relaxed);
            plain_sync(file).or_else(|cause| if is_a_refusal(&cause) { Ok(()) } else { Err(cause) })
        }
        outcome => outcome,
    }
}

/// Once, after a sync was refused.
pub(crate) fn take_warning() -> Option<&'static str> {
    (WAS_REFUSED.load(Relaxed) && !WAS_TOLD.swap(true, Relaxed)).then_some(
        "this file system refuses a full sync, so a power cut may lose more than the last seconds \
         of runs; a local disk is safer",
    )
}

#[cfg(unix)]
fn plain_sync(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fsync(file)?)
}

#[cfg(not(unix))]
fn plain_sync(_: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn is_a_refusal(cause: &io::Error) -> bool {
    use rustix::io::Errno;
    let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY, Errno::INVAL];
    Errno::from_io_error(cause).is_some_and(|errno| refusals.contains(&errno))
}

#[cfg(not(unix))]
fn is_a_refusal(cause: &io::Error) -> bool {
    const ERROR_INVALID_FUNCTION: i32 = 1;
    const ERROR_NOT_SUPPORTED: i32 = 50;
    matches!(cause.raw_os_error(), Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
}
