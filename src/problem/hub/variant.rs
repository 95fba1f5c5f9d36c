//! The six hub problems, and the kinds of costs and capacities that a family of instances has.

use super::Allocation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Variant {
    #[default]
    Csahlp,
    Usahlp,
    Usaphmp,
    Csaphmp,
    Umahlp,
    Umaphmp,
}

impl Variant {
    pub(crate) const ALL: [(&str, Self); 6] = [
        ("csahlp", Self::Csahlp),
        ("usahlp", Self::Usahlp),
        ("usaphmp", Self::Usaphmp),
        ("csaphmp", Self::Csaphmp),
        ("umahlp", Self::Umahlp),
        ("umaphmp", Self::Umaphmp),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub(crate) fn has_capacities(self) -> bool {
        matches!(self, Self::Csahlp | Self::Csaphmp)
    }

    /// The others fix the number of hubs instead.
    pub(crate) fn has_fixed_costs(self) -> bool {
        matches!(self, Self::Csahlp | Self::Usahlp | Self::Umahlp)
    }

    /// Its nearest relative that fixes the number of hubs and needs no further data.
    pub(super) fn with_given_hubs(self) -> Self {
        if self.allocation() == Allocation::Single { Self::Usaphmp } else { Self::Umaphmp }
    }

    pub(in crate::problem) fn allocation(self) -> Allocation {
        if matches!(self, Self::Umahlp | Self::Umaphmp) {
            Allocation::Multiple
        } else {
            Allocation::Single
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tightness {
    Loose,
    Tight,
}

impl Tightness {
    pub(crate) const ALL: [(&str, Self); 2] = [("L", Self::Loose), ("T", Self::Tight)];

    pub(crate) fn letter(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}
