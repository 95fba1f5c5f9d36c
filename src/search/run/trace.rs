//! A run's improvements, kept to a bounded number.

use serde::{Deserialize, Serialize};

/// Stored as `[evaluations, seconds, cost]`. External programs may not count evaluations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(Option<u64>, f64, f64)", into = "(Option<u64>, f64, f64)")]
pub(crate) struct Improvement {
    pub evaluations: Option<u64>,
    pub seconds: f64,
    pub cost: f64,
}

impl From<(Option<u64>, f64, f64)> for Improvement {
    fn from((evaluations, seconds, cost): (Option<u64>, f64, f64)) -> Self {
        Self { evaluations, seconds, cost }
    }
}

impl From<Improvement> for (Option<u64>, f64, f64) {
    fn from(point: Improvement) -> Self {
        (point.evaluations, point.seconds, point.cost)
    }
}

#[derive(Default)]
pub(crate) struct Trace(Vec<Improvement>);

impl Trace {
    const MOST_POINTS: usize = 32;

    pub(crate) fn push(&mut self, point: Improvement) {
        self.0.push(point);
        if self.0.len() > Self::MOST_POINTS {
            // Dropping a point lifts the curve by its step until the next one. Drop the point that
            // adds the least area on a logarithmic axis; by evaluations, the choice is repeatable.
            let when =
                |point: &Improvement| point.evaluations.map_or(point.seconds, |count| count as f64);
            let area = |at: usize| {
                let [before, here, after] = [at - 1, at, at + 1].map(|at| &self.0[at]);
                (before.cost - here.cost) / (here.cost - point.cost)
                    * (1.0 - when(here) / when(after))
            };
            let dullest = (1..Self::MOST_POINTS).min_by(|&a, &b| area(a).total_cmp(&area(b)));
            self.0.remove(dullest.unwrap_or(1));
        }
    }

    pub(crate) fn last(&self) -> Option<Improvement> {
        self.0.last().copied()
    }

    /// All points, whichever way they go, and then `end`.
    pub(crate) fn followed_by(mut self, end: Improvement) -> Vec<Improvement> {
        self.0.retain(|point| point.cost != end.cost && point.seconds <= end.seconds);
        self.0.push(end);
        self.0
    }

    /// The improvements that led to the reported result, which is `end`.
    pub(crate) fn ending_with(mut self, end: Improvement) -> Vec<Improvement> {
        self.0.retain(|point| {
            point.cost > end.cost
                && (point.evaluations, point.seconds) != (end.evaluations, end.seconds)
        });
        self.0.push(end);
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_ends_and_its_big_steps() {
        let mut trace = Trace::default();
        for step in 1..=10_000 {
            let cliff = if step < 5_000 { 1e6 } else { 0.0 };
            trace.push(Improvement {
                evaluations: Some(step + u64::from(step > 5_000) * 100_000),
                seconds: 0.0,
                cost: 20_000.0 - step as f64 + cliff,
            });
        }
        let counts: Vec<u64> = trace.0.iter().filter_map(|point| point.evaluations).collect();
        assert_eq!((counts.len(), counts[0], counts[31]), (32, 1, 110_000));
        assert!(counts.contains(&5_000));
    }
}
