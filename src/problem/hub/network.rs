//! A solution laid out on its sites, for a map or a table of hubs.

use super::{Sites, single};
use crate::problem::{InstanceInfo, Solution};

/// Nodes count from 0.
pub(crate) struct Network<'a> {
    pub sites: &'a Sites,
    pub hubs: Vec<usize>,
    /// The flow that each node collects; zero on spokes.
    pub loads: Vec<f64>,
    /// Each node with its hub, in the order of the nodes.
    pub links: Vec<(usize, usize)>,
}

impl<'a> Network<'a> {
    /// `None` unless it is the solution of a hub problem.
    pub(crate) fn of(info: &'a InstanceInfo, solution: &Solution) -> Option<Self> {
        let sites = &info.hub.as_ref()?.sites;
        let allocation = indices(&solution.allocation, info.size)?;
        (allocation.len() == info.size).then(|| Self {
            sites,
            hubs: single::hubs(&allocation).collect(),
            loads: single::loads(&allocation, |node| sites.outflows[node]),
            links: allocation.into_iter().enumerate().collect(),
        })
    }

    /// The nodes that use a hub.
    pub(crate) fn members(&self, hub: usize) -> impl Iterator<Item = usize> {
        self.links.iter().filter(move |link| link.1 == hub).map(|link| link.0)
    }
}

fn indices(numbers: &[u32], nodes: usize) -> Option<Vec<usize>> {
    let index = |&number: &u32| (number as usize).checked_sub(1).filter(|&node| node < nodes);
    numbers.iter().map(index).collect()
}
