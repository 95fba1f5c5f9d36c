//! The hidden command by which hubsweep starts itself to watch over external programs.

use super::Exit;

pub(super) const NAME: &str = "keep-programs";

pub(super) fn run() -> Exit {
    crate::runner::serve_as_keeper().map_or(Exit::BadInput, |()| Exit::Done)
}
