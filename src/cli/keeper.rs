//! The hidden command by which hubsweep starts itself to watch over external programs.

use super::Exit;

pub(super) const NAME: &str = "keep-programs";

pub(super) fn run() -> Exit {
    #[cfg(unix)]
    if crate::runner::serve_as_keeper().is_ok() {
        return Exit::Done;
    }
    Exit::BadInput
}
