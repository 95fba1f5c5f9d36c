//! Lower bounds: what they say of each instance, and how the methods that have them compare.
//!
//! Only the bounds of `exact` are facts. A program's is its claim, which is shown as such, and
//! dropped where a feasible cost refutes it.

use super::analysis::Job;
use super::{Analysis, fixed};
use crate::campaign::{InstanceEntry, ReportStyle};
use crate::problem::{Reference, ReferenceKind, reaches};
use crate::search::Proof;
use crate::stats::time_to_goal;
use crate::store::{Entry, Established, Records, RunRecord};
use crate::words::count;

/// A solver's own tolerances may lift its bound by this share.
const SOLVER_TOLERANCE: f64 = 1e-6;

/// What is known of an instance's optimum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Optimum {
    /// None if nothing was given and no run is feasible.
    pub reference: Option<Reference>,
    /// Proven by `exact`; infinite if there is no solution.
    pub bound: Option<f64>,
    /// The lowest cost that was checked.
    pub(super) lowest: Option<f64>,
}

impl Optimum {
    /// `lowest` is the best cost of the campaign's runs.
    pub(super) fn of(
        instance: &InstanceEntry,
        established: Option<Established>,
        lowest: Option<f64>,
    ) -> Self {
        let lowest =
            lowest.into_iter().chain(established.and_then(|known| known.cost)).reduce(f64::min);
        let established = established.filter(|known| lowest.is_none_or(|cost| known.bound <= cost));
        let as_reference = |kind| move |value| Reference { value, kind };
        let proven =
            established.and_then(|known| known.optimum()).map(as_reference(ReferenceKind::Optimal));
        let reference = (instance.reference.filter(Reference::is_optimal).or(proven))
            .or(instance.reference)
            .or(lowest.map(as_reference(ReferenceKind::CampaignBest)));
        Self { reference, bound: established.map(|known| known.bound), lowest }
    }

    /// The bound, where it is all that is known.
    pub(crate) fn open_bound(&self) -> Option<f64> {
        self.bound.filter(|bound| {
            bound.is_finite() && !self.reference.is_some_and(|known| known.is_optimal())
        })
    }

    /// The percentage by which `cost` exceeds the optimum at most.
    pub(crate) fn widest_gap(&self, cost: f64) -> Option<f64> {
        let optimal = self.reference.filter(Reference::is_optimal);
        let least =
            optimal.or(self.bound.map(|value| Reference { value, kind: ReferenceKind::Optimal }));
        Some(least?.gap(cost)).filter(|gap| gap.is_finite())
    }

    fn refutes(&self, bound: f64) -> bool {
        self.lowest.is_some_and(|cost| exceeds(bound, cost))
    }

    /// `None` for a miss.
    pub(super) fn time_to_goal(&self, run: &Entry, records: &mut Records) -> Option<f64> {
        self.time_of(run, &records.read(run).ok()?)
    }

    pub(super) fn time_of(&self, run: &Entry, record: &RunRecord) -> Option<f64> {
        time_to_goal(
            record,
            self.reference.map(|reference| reference.value),
            self.accepts_proof(run),
        )
    }

    pub(super) fn accepts_proof(&self, run: &Entry) -> bool {
        run.is_proven() && run.bound().is_some_and(|bound| !self.refutes(bound))
    }
}

fn exceeds(bound: f64, cost: f64) -> bool {
    !reaches(bound, cost * (1.0 + SOLVER_TOLERANCE))
}

/// A job's runs that have a bound.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bounded {
    /// The highest.
    pub bound: Option<f64>,
    pub proofs: usize,
}

impl Bounded {
    pub(super) fn add(&mut self, run: &Entry, optimum: &Optimum) {
        self.bound = self.bound.into_iter().chain(run.bound()).reduce(f64::max);
        self.proofs += usize::from(optimum.accepts_proof(run));
    }
}

/// A config with bounds, as the papers on exact methods describe one.
pub(crate) struct Prover {
    pub label: String,
    pub runs: usize,
    /// Of each run with a proof, from the quickest.
    pub proof_seconds: Vec<f64>,
    /// The mean share of the cost, in percent, that the unproven runs left open.
    pub final_gap: Option<f64>,
    pub tree_nodes: Option<f64>,
    pub seconds: f64,
}

impl Prover {
    /// Its label, proofs, final gap, tree and time.
    pub(crate) fn cells(&self, style: ReportStyle) -> Vec<String> {
        vec![
            self.label.clone(),
            format!("{}/{}", self.proof_seconds.len(), self.runs),
            fixed(self.final_gap, style.digits + 1),
            fixed(self.tree_nodes, 0),
            fixed(self.seconds, style.time_digits),
        ]
    }
}

impl Analysis<'_> {
    pub(super) fn find_provers(&self) -> Vec<Prover> {
        let mut jobs: Vec<Vec<&Job>> = vec![Vec::new(); self.configs.len()];
        for job in &self.jobs {
            jobs[job.config].push(job);
        }
        let has_bounds =
            |&config: &usize| jobs[config].iter().any(|job| job.bounded.bound.is_some());
        self.leaders
            .iter()
            .copied()
            .filter(has_bounds)
            .map(|config| self.prover(config, &jobs[config]))
            .collect()
    }

    fn prover(&self, config: usize, jobs: &[&Job]) -> Prover {
        let (standing, mut records) = (&self.configs[config], self.stored.records());
        let (mut proof_seconds, mut gaps, mut trees) = (Vec::new(), Vec::new(), Vec::new());
        for (job, run) in jobs.iter().flat_map(|job| self.runs(job).map(move |run| (job, run))) {
            let optimum = &self.optima[job.instance];
            if optimum.accepts_proof(run) {
                proof_seconds.push(run.seconds);
            } else {
                // Without a solution or a bound, all is open.
                let known = run.cost().zip(run.bound().filter(|&bound| !optimum.refutes(bound)));
                gaps.push(known.map_or(100.0, |(cost, bound)| 100.0 * (1.0 - bound / cost)));
            }
            trees.extend(records.read(run).ok().and_then(|record| record.tree_nodes()));
        }
        proof_seconds.sort_by(f64::total_cmp);
        let mean = |values: &[f64]| {
            (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
        };
        let claimed = if standing.config.method.program().is_some() { " (claimed)" } else { "" };
        Prover {
            label: self.label(config) + claimed,
            runs: standing.runs,
            proof_seconds,
            final_gap: mean(&gaps),
            tree_nodes: mean(&trees),
            seconds: standing.times[0] / standing.runs as f64,
        }
    }

    /// Whether the job's best cost meets its highest bound, or it showed that there is none.
    pub(super) fn is_proven(&self, job: &Job) -> bool {
        let bound = job.bounded.bound.filter(|&bound| !self.optima[job.instance].refutes(bound));
        bound.is_some_and(|bound| Proof::closes(bound, job.measures.map(|measures| measures.sol)))
    }

    /// Says how good the references are that `exact` could not prove.
    pub(crate) fn open_gaps(&self) -> Option<String> {
        let open: Vec<&Optimum> =
            self.optima.iter().filter(|optimum| optimum.open_bound().is_some()).collect();
        let widest = |optimum: &&Optimum| optimum.widest_gap(optimum.reference?.value);
        let gaps: Option<Vec<f64>> = open.iter().map(widest).collect();
        let reach = gaps.map_or("the bound says nothing yet on some".to_owned(), |gaps| {
            let widest = gaps.into_iter().fold(0.0, f64::max);
            format!("no reference is more than {}% above the optimum", fixed(widest + 0.005, 2))
        });
        (!open.is_empty())
            .then(|| format!("Unproven on {}; {reach}.", count(open.len(), "instance")))
    }

    pub(super) fn bound_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (instance, optimum) in self.campaign.instances.iter().zip(&self.optima) {
            warnings.extend(
                self.stored.proofs.of(instance).and_then(|known| doubt(instance, optimum, known)),
            );
        }
        let mut doubted = std::collections::HashSet::new();
        for job in self
            .jobs
            .iter()
            .filter(|job| self.configs[job.config].config.method.program().is_some())
        {
            let (optimum, instance) =
                (&self.optima[job.instance], &self.campaign.instances[job.instance]);
            let stated = optimum
                .reference
                .filter(Reference::is_optimal)
                .map(|known| ("the optimum", known.value));
            let mut costs =
                optimum.lowest.map(|cost| ("a feasible cost", cost)).into_iter().chain(stated);
            if let Some(bound) = job.bounded.bound
                && let Some((what, cost)) = costs.find(|&(_, cost)| exceeds(bound, cost))
                && doubted.insert(job.config)
            {
                warnings.push(format!(
                    "FALSE BOUND: {} claims a bound of {bound:.2} on {}, above {what} of \
                     {cost:.2}; check its model and its tolerances",
                    self.label(job.config),
                    instance.name
                ));
            }
        }
        warnings
    }
}

/// What is amiss between a bound of `exact` and all else that is known.
fn doubt(instance: &InstanceEntry, optimum: &Optimum, known: Established) -> Option<String> {
    let name = &instance.name;
    let finding = if known.bound.is_finite() {
        format!("`exact` has a bound of {:.2} on {name}", known.bound)
    } else {
        format!("`exact` proved that {name} has no solution")
    };
    if let Some(cost) = optimum.lowest.filter(|_| optimum.bound.is_none()) {
        return Some(format!(
            "FALSE BOUND: {finding}, but a solution costs {cost:.2}; the bound is not used. This \
             is a fault in hubsweep: please report it"
        ));
    }
    match instance.reference {
        Some(stated) if !reaches(known.bound, stated.value) => Some(format!(
            "WRONG REFERENCE: {finding}, so no solution has its {} cost of {:.2}; check the \
             reference and the data",
            stated.kind.name(),
            stated.value
        )),
        _ => known.bound.is_infinite().then_some(finding),
    }
}
