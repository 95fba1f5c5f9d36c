//! What the search has learnt about hub sets.

use std::collections::{HashMap, HashSet};

use super::HubSet;

/// When this many sets are known they are forgotten, which bounds the memory of a long run.
const MOST_KNOWN: usize = 1 << 20;
const MOST_PROMISING: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub value: f64,
    /// If not, the work was cut off, and the true value is at least `value`.
    pub complete: bool,
}

/// A set whose bound is below the best cost, so that a better packing may exist.
struct Promising {
    key: u64,
    set: HubSet,
    bound: f64,
    value: f64,
    attempts: usize,
}

#[derive(Default)]
pub(super) struct Memory {
    verdicts: HashMap<u64, Verdict>,
    visited: HashSet<u64>,
    promising: Vec<Promising>,
}

impl Memory {
    pub(super) fn verdict(&self, key: u64) -> Option<Verdict> {
        self.verdicts.get(&key).copied()
    }

    pub(super) fn record(&mut self, key: u64, verdict: Verdict) {
        if self.verdicts.len() >= MOST_KNOWN {
            self.verdicts.clear();
            self.visited.clear();
        }
        self.verdicts.insert(key, verdict);
    }

    /// Whether this is the first descent to pass through `set`.
    pub(super) fn visit(&mut self, set: &HubSet) -> bool {
        self.visited.insert(set.key())
    }

    pub(super) fn keep_promising(&mut self, set: &HubSet, bound: f64, value: f64) {
        let key = set.key();
        if let Some(known) = self.promising.iter_mut().find(|known| known.key == key) {
            known.value = known.value.min(value);
            self.verdicts.insert(key, Verdict { value: known.value, complete: true });
            return;
        }
        self.promising.push(Promising { key, set: set.clone(), bound, value, attempts: 0 });
        if self.promising.len() > MOST_PROMISING {
            self.promising.sort_by(|a, b| (a.bound + a.value).total_cmp(&(b.bound + b.value)));
            self.promising.truncate(MOST_PROMISING * 3 / 4);
        }
    }

    /// The set most due for another packing, and the number of that attempt.
    ///
    /// A set is due the sooner, the further its bound is below `ceiling`, the nearer its packing
    /// is to `best`, and the fewer attempts it has had.
    pub(super) fn next_promising(&mut self, ceiling: f64, best: f64) -> Option<(HubSet, usize)> {
        self.promising.retain(|known| known.bound < ceiling);
        let wait = |known: &Promising| {
            let behind = if best.is_finite() {
                (known.value - best).max(0.0) / (ceiling - known.bound)
            } else {
                0.0
            };
            (1 + known.attempts) as f64 * (1.0 + behind)
        };
        let due = self.promising.iter_mut().min_by(|a, b| wait(a).total_cmp(&wait(b)))?;
        due.attempts += 1;
        Some((due.set.clone(), due.attempts))
    }
}
