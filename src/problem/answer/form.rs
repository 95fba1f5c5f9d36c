//! What an answer consists of, in each kind of problem.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    /// The hub of each node.
    Allocation,
    /// The hubs alone.
    Hubs,
}

impl Form {
    pub(crate) const ALL: [Self; 2] = [Self::Allocation, Self::Hubs];

    /// The key that makes an object an answer.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Allocation => "allocation",
            Self::Hubs => "hubs",
        }
    }

    pub(crate) fn example(self) -> &'static str {
        match self {
            Self::Allocation => "{\"allocation\": [...]}",
            Self::Hubs => "{\"hubs\": [...]}",
        }
    }

    /// What to write, for a person who has got it wrong.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Allocation => "give the hub of each node in order, counting nodes from 1",
            Self::Hubs => "list the hubs, counting nodes from 1",
        }
    }
}
