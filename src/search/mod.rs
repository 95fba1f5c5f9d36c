//! The methods, and what they share.
//!
//! A [`Method`] gets a [`Run`]: the instance, its parameters, a random stream and a budget. The
//! built-in ones all work on one incremental `State`, over tables (`Model`) that are built once
//! for each instance and shared by its runs.

mod budget;
mod descent;
mod exact;
mod ga;
mod hybrid;
mod kernels;
mod method;
mod model;
mod moves;
mod parameter;
mod proof;
mod run;
mod sa;
mod start;
mod state;
#[cfg(test)]
mod tests;
mod trace;
mod vns;

pub(crate) use budget::Budget;
pub(crate) use exact::Exact;
pub(crate) use kernels::Simd;
pub use method::Method;
pub(crate) use method::Registry;
pub(crate) use model::Model;
pub use parameter::Parameter;
pub(crate) use parameter::{Settings, Value};
pub(crate) use proof::{Bounds, Proof};
pub(crate) use run::{Found, Task, search};
pub use run::{Run, Stop};
pub(crate) use trace::{Improvement, Trace};
