//! The value that an instance's results are measured against.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub value: f64,
    pub kind: ReferenceKind,
}

impl Reference {
    pub(crate) fn is_optimal(&self) -> bool {
        self.kind == ReferenceKind::Optimal
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReferenceKind {
    Optimal,
    BestKnown,
    /// Nothing was given, so the best cost in the campaign stands in.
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
