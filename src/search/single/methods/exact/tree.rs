//! The open nodes of the tree, within a limit on their memory.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::decisions::Decision;
use super::subproblem::Subproblem;

/// A subproblem that is still to be made from its parent.
pub(super) struct Branch {
    pub parent: Rc<Subproblem>,
    pub decision: Decision,
    pub bound: f64,
}

pub(super) struct Tree {
    /// By their number.
    branches: BTreeMap<u64, Branch>,
    /// Bounds are not negative, so their bits order as they do. Of equal ones the newest is first.
    by_bound: BTreeSet<(u64, std::cmp::Reverse<u64>)>,
    made: u64,
    bytes: usize,
    most_bytes: usize,
}

impl Tree {
    pub(super) fn new(memory: usize) -> Self {
        // The allocator wastes up to a third, between subproblems of ever other sizes.
        let most_bytes = memory / 3 * 2;
        Self { branches: BTreeMap::new(), by_bound: BTreeSet::new(), made: 0, bytes: 0, most_bytes }
    }

    /// Whether there is room to keep this subproblem while a child of its size is worked on.
    pub(super) fn has_room_for(&self, problem: &Subproblem) -> bool {
        self.bytes + 4 * problem.bytes() <= self.most_bytes
    }

    /// The first decision is taken first.
    pub(super) fn add(
        &mut self,
        mut parent: Subproblem,
        [first, second]: [Decision; 2],
        bound: f64,
    ) {
        parent.transfer.rest();
        self.bytes += parent.bytes();
        let (parent, bound) = (Rc::new(parent), bound.max(0.0) + 0.0);
        for decision in [second, first] {
            self.made += 1;
            self.by_bound.insert((bound.to_bits(), std::cmp::Reverse(self.made)));
            self.branches.insert(self.made, Branch { parent: Rc::clone(&parent), decision, bound });
        }
    }

    /// The branch with the lowest bound. When memory gets short it is the newest, which soon frees
    /// some.
    pub(super) fn take(&mut self, dives: bool) -> Option<Branch> {
        let number = if dives || self.bytes > self.most_bytes / 2 {
            *self.branches.last_key_value()?.0
        } else {
            self.by_bound.first()?.1.0
        };
        let branch = self.branches.remove(&number)?;
        self.by_bound.remove(&(branch.bound.to_bits(), std::cmp::Reverse(number)));
        if Rc::strong_count(&branch.parent) == 1 {
            self.bytes -= branch.parent.bytes();
        }
        Some(branch)
    }

    /// Infinite if no branch is open.
    pub(super) fn lowest_bound(&self) -> f64 {
        self.by_bound.first().map_or(f64::INFINITY, |&(bits, _)| f64::from_bits(bits))
    }
}
