//! One file or folder for each method.

mod descent;
mod exact;
mod ga;
mod hybrid;
mod sa;
mod vns;

pub(in crate::search) use descent::Descent;
pub(crate) use exact::Exact;
pub(in crate::search) use ga::Genetic;
pub(in crate::search) use hybrid::Hybrid;
pub(in crate::search) use sa::Annealing;
pub(in crate::search) use vns::VariableNeighbourhood;
