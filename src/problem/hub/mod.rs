//! The hub location problems: where their numbers come from, and what a solution costs.

pub(crate) mod benchmark;
pub(crate) mod exchange;
pub(crate) mod generate;
mod instance;
mod milp;
mod names;
mod network;
mod pose;
mod sense;
pub(crate) mod single;
mod spec;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use instance::Factors;
pub use instance::Instance;
pub(crate) use network::{Network, Sites};
pub(crate) use pose::Reading;
pub use single::Evaluation;
pub(crate) use spec::{Source, Spec, Tightness, Variant};
