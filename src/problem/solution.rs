//! A checked solution, as it is stored.

use serde::{Deserialize, Serialize};

/// Only `problem` looks inside. Nodes count from 1, and all is empty if there is no solution.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Solution {
    /// The hub of each node.
    pub(super) allocation: Vec<u32>,
}

impl Solution {
    pub(super) fn of_allocation(allocation: &[usize]) -> Self {
        Self { allocation: allocation.iter().map(|&hub| hub as u32 + 1).collect() }
    }

    pub(crate) fn allocation(&self) -> Vec<u32> {
        self.allocation.clone()
    }

    pub(crate) fn hubs(&self) -> Vec<u32> {
        let nodes = self.allocation.iter().zip(1..);
        nodes.filter(|(hub, node)| *hub == node).map(|(_, node)| node).collect()
    }
}

/// Why a claim is no solution.
pub(crate) struct Rejection {
    pub why: String,
    /// Whether it does not even have the shape of one.
    pub is_malformed: bool,
}
