//! The value that an instance's results are measured against.

/// References are published to two decimals, so a cost this close counts as equal.
const HIT_TOLERANCE: f64 = 0.01;

/// Whether `cost` is a hit: within the tolerance of `reference`, or below it.
pub(crate) fn reaches(cost: f64, reference: f64) -> bool {
    // The last term keeps a difference of exactly 0.01 inside, whichever way it rounds.
    cost <= reference + HIT_TOLERANCE + reference * 4.0 * f64::EPSILON
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub value: f64,
    pub kind: ReferenceKind,
}

impl Reference {
    pub(crate) fn is_optimal(&self) -> bool {
        self.kind == ReferenceKind::Optimal
    }

    /// A cost below a proven optimum shows that the reference or the data is wrong.
    pub(crate) fn is_contradicted_by(&self, cost: f64) -> bool {
        self.is_optimal() && !reaches(self.value, cost)
    }

    /// The percentage by which `cost` exceeds the reference.
    pub(crate) fn gap(&self, cost: f64) -> f64 {
        if cost == self.value { 0.0 } else { 100.0 * (cost - self.value) / self.value }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReferenceKind {
    Optimal,
    BestKnown,
    /// Nothing was given, so the lowest cost in the campaign stands in.
    CampaignBest,
}

impl ReferenceKind {
    /// The kinds that a user can state.
    pub(crate) const GIVEN: [(&str, Self); 2] =
        [("optimal", Self::Optimal), ("best-known", Self::BestKnown)];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::BestKnown => "best-known",
            Self::CampaignBest => "campaign-best",
        }
    }
}
