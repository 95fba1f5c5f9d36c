//! Parallel, resumable experiment campaigns for hub location research.
//!
//! Most users want the `hubsweep` program. This library is for adding a method written in Rust:
//! implement [`Method`], [`register`](Hubsweep::register) it, and run a campaign file that names
//! it. It then has all that the built-in methods have: sweeps, the journal, tables and the report.
//!
//! ```no_run
#![doc = include_str!("../examples/own_method.rs")]
//! ```

// Each module uses only those above it.
mod error;

mod atomic;
mod digest;

mod problem;

mod search;

mod campaign;

mod store;

mod runner;

mod report;

mod cli;

mod api;

pub use api::{Hubsweep, Outcome};
pub use error::Error;
pub use problem::{Evaluation, Instance};
pub use search::{Method, Parameter, Run, Stop};
