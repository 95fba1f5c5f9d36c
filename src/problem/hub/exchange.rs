//! The file in which external programs get an instance, as `docs/own-solver.md` describes it.

use std::io::{self, Write};

use super::Instance;

/// Writes the instance as words and numbers separated by white space, in a fixed order.
pub(super) fn write_instance(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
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
