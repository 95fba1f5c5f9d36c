//! Single allocation: the `methods`, and what they share.
//!
//! A method gets a [`Run`]. The built-in ones work on one incremental `state`, from a random
//! `start` and by `moves`, over [`Tables`] that are built once for each instance.

pub(super) mod methods;
mod moves;
mod run;
mod start;
mod state;
mod tables;
#[cfg(test)]
mod tests;

pub use run::Run;
pub(super) use run::search;
pub(super) use tables::Tables;
