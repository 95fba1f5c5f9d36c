//! The files in which external programs get an instance, as `docs/own-solver.md` describes them.

use std::io::{self, Write};

use super::Instance;
use super::milp::{self, Milp};
use crate::error::{Error, Result};

/// The forms in which an instance is written for other programs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Instance,
    Lp,
    Mps,
}

impl Format {
    pub(crate) const ALL: [(&str, Self); 3] =
        [("instance", Self::Instance), ("lp", Self::Lp), ("mps", Self::Mps)];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Instance => "txt",
            Self::Lp => "lp",
            Self::Mps => "mps",
        }
    }

    pub(crate) fn check_size(self, nodes: usize) -> Result<()> {
        if self != Self::Instance && nodes > milp::MAX_NODES {
            return Err(Error::new(format!(
                "the MILP of {nodes} nodes would have {} variables",
                nodes.pow(3)
            ))
            .help(format!("use an instance of at most {} nodes", milp::MAX_NODES)));
        }
        Ok(())
    }

    /// Says so if solvers will not take the file's numbers as they are.
    pub(crate) fn warning(self, instance: &Instance) -> Option<String> {
        let is_a_milp = self != Self::Instance && instance.nodes() <= milp::MAX_NODES;
        let largest =
            is_a_milp.then(|| milp::largest_number(instance)).filter(|&largest| largest >= 1e20)?;
        Some(format!(
            "the MILP has the number {largest:e}, and solvers treat those from 1e20 as infinite; \
             scale the data down"
        ))
    }

    pub(crate) fn write(self, instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Instance => write_instance(instance, out),
            Self::Lp => Milp::new(instance).write_lp(out),
            Self::Mps => Milp::new(instance).write_mps(out),
        }
    }
}

/// Writes the instance as words and numbers separated by white space, in a fixed order.
fn write_instance(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let n = instance.nodes();
    writeln!(out, "hubsweep-instance 1")?;
    writeln!(out, "nodes {n}")?;
    writeln!(out, "hubs {}", instance.hub_count().unwrap_or(0))?;
    writeln!(out, "collection {}", instance.collection())?;
    writeln!(out, "transfer {}", instance.transfer())?;
    writeln!(out, "distribution {}", instance.distribution())?;
    writeln!(out, "fixed_costs")?;
    write_row(out, (0..n).map(|node| instance.fixed_cost(node)))?;
    writeln!(out, "capacities")?;
    // C++ streams cannot read "inf"; twice the total flow never binds either.
    let unlimited = (2.0 * instance.total_flow()).ceil();
    write_row(
        out,
        (0..n)
            .map(|node| instance.capacity(node))
            .map(|capacity| if capacity.is_finite() { capacity } else { unlimited }),
    )?;
    writeln!(out, "flows")?;
    (0..n).try_for_each(|node| write_row(out, instance.flows_from(node).iter().copied()))?;
    writeln!(out, "distances")?;
    (0..n).try_for_each(|node| write_row(out, instance.distances_from(node).iter().copied()))
}

pub(super) fn write_row(out: &mut dyn Write, values: impl Iterator<Item = f64>) -> io::Result<()> {
    for (at, value) in values.enumerate() {
        write!(out, "{}{value}", if at == 0 { "" } else { " " })?;
    }
    writeln!(out)
}
