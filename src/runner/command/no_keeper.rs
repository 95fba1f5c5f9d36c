//! Where there is no Unix there is no keeper. A campaign with a program is refused before this.

use std::io::{self, ErrorKind::Unsupported};
use std::sync::atomic::AtomicBool;

use super::order::{Ended, Listener, Order};

pub(crate) fn serve() -> io::Result<()> {
    Err(Unsupported.into())
}

pub(super) enum Keeper {}

impl Keeper {
    pub(super) fn start(_: Option<&str>) -> io::Result<Self> {
        Err(Unsupported.into())
    }

    pub(super) fn run(
        &mut self,
        _: &Order,
        _: &AtomicBool,
        _: &mut dyn Listener,
    ) -> io::Result<Result<Ended, String>> {
        match *self {}
    }

    pub(super) fn is_dead(&self) -> bool {
        match *self {}
    }
}
