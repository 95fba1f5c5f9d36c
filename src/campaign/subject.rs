//! An instance of the campaign, checked and hashed, whose numbers may or may not be in memory.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use super::instances::Listed;
use crate::digest::Id;
use crate::error::{Error, Result};
use crate::problem::Reference;
use crate::problem::hub::exchange::Format;
use crate::problem::hub::{Factors, Instance, Network, Reading, Sites, Spec};
use crate::search::Tables;
use crate::words::count;

/// Instances stay in memory from their check to their runs until they would take this much there.
const KEPT_BYTES: usize = 256 << 20;

pub(crate) struct Subject {
    pub name: String,
    pub id: Id,
    pub spec: Spec,
    pub reference: Option<Reference>,
    /// Whether races must keep off it.
    pub(super) is_test: bool,
    pub factors: Factors,
    pub sites: Sites,
    pub reading: Reading,
    /// Why solvers may get its MILP wrong.
    pub(super) milp_warning: Option<String>,
    kept: Mutex<Option<Instance>>,
}

impl Subject {
    pub(crate) fn nodes(&self) -> usize {
        self.sites.outflows.len()
    }

    /// The numbers: those kept from the check, or else read again and found to be the same.
    pub(crate) fn take_instance(&self) -> Result<Instance> {
        if let Some(instance) = self.kept.lock().unwrap_or_else(PoisonError::into_inner).take() {
            return Ok(instance);
        }
        Some(self.spec.load()?.instance).filter(|instance| instance.id() == self.id).ok_or_else(
            || {
                Error::new(format!(
                    "the data of instance `{}` changed while the campaign ran",
                    self.name
                ))
                .help("give the same command again to run the new data; the stored runs are kept")
            },
        )
    }
}

/// Loads each instance in turn, so that a bad one is refused before any run starts.
pub(super) fn check_all(listed: Vec<Listed>, warnings: &mut Vec<String>) -> Result<Vec<Subject>> {
    let (mut subjects, mut bytes, mut unreferenced) = (Vec::new(), 0, Vec::new());
    let mut doubts = BTreeMap::new();
    for Listed { name, spec, reference, expects_reference, is_test, origin, .. } in listed {
        let Network { instance, sites, reading } = spec
            .load()
            .map_err(|error| origin.locate(error.about(&format!("instance `{name}`"))))?;
        let reference = reference.or_else(|| spec.published_reference());
        for doubt in &reading.doubts {
            doubts.entry(doubt.clone()).or_insert((name.clone(), 0)).1 += 1;
        }
        if let Some(benchmark) = reference.is_none().then(|| spec.altered_benchmark()).flatten() {
            warnings.push(format!(
                "the files of {name} are not the authors', so its published reference is not \
                 used; `{}` restores them",
                benchmark.fetch_command()
            ));
        } else if reference.is_none() && expects_reference {
            unreferenced.push(name.clone());
        }
        bytes += Tables::bytes(instance.nodes());
        let (id, factors) = (instance.id(), instance.factors());
        let milp_warning = Format::Lp.warning(&instance);
        let kept = Mutex::new((subjects.is_empty() || bytes <= KEPT_BYTES).then_some(instance));
        subjects.push(Subject {
            name,
            id,
            spec,
            reference,
            is_test,
            factors,
            sites,
            reading,
            milp_warning,
            kept,
        });
    }
    for (doubt, (first, instances)) in doubts {
        let others =
            if instances > 1 { format!(" and {} more", instances - 1) } else { String::new() };
        warnings.push(format!("instance `{first}`{others}: {doubt}"));
    }
    if let Some(first) = unreferenced.first() {
        warnings.push(format!(
            "the file of references has no row for {}, such as `{first}`",
            count(unreferenced.len(), "instance")
        ));
    }
    let mut seen = HashMap::new();
    if let Some((first, twin)) =
        subjects.iter().find_map(|twin| Some((seen.insert(twin.id, &twin.name)?, &twin.name)))
    {
        warnings.push(format!(
            "`{first}` and `{twin}` have the same numbers; such instances share their runs, and \
             count once in ranks and tests"
        ));
    }
    Ok(subjects)
}
