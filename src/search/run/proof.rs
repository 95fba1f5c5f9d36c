//! What an exact method knows besides its best solution.

use serde::{Deserialize, Serialize};

/// A cost is proven optimal if the bound is within this share of it.
const PROVEN_WITHIN: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// No solution costs less. `None` if there is no solution at all.
    pub bound: Option<f64>,
    pub tree_nodes: u64,
    /// Whether the memory limit ended the work on the bound.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub given_up: bool,
}

impl Proof {
    /// Infinite if there is no solution.
    pub(crate) fn lower_bound(&self) -> f64 {
        self.bound.unwrap_or(f64::INFINITY)
    }

    /// Whether nothing is left open by a run that found this cost, or none.
    pub(crate) fn settles(&self, cost: Option<f64>) -> bool {
        Self::closes(self.lower_bound(), cost)
    }

    /// Both are losses.
    pub(crate) fn closes(bound: f64, cost: Option<f64>) -> bool {
        cost.map_or(bound == f64::INFINITY, |cost| cost - bound <= PROVEN_WITHIN * cost.abs())
    }
}

/// A moment of a run that has a lower bound.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub seconds: f64,
    pub best: Option<f64>,
    pub proof: Proof,
}
