//! What an answer consists of, in each kind of problem.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// The hub of each node.
    Allocation,
}

impl Form {
    pub(crate) const ALL: [Self; 1] = [Self::Allocation];

    /// The key that makes an object an answer.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Allocation => "allocation",
        }
    }

    pub(crate) fn example(self) -> &'static str {
        match self {
            Self::Allocation => "{\"allocation\": [...]}",
        }
    }

    /// What to write, for a person who has got it wrong.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Allocation => "give the hub of each node in order, counting nodes from 1",
        }
    }
}
