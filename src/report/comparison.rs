//! Ranks the configs and tests their differences, with the instances as blocks.

use std::collections::HashSet;

use super::job::{Job, Standing};
use crate::campaign::InstanceEntry;
use crate::stats::{self, Friedman, Wilcoxon};

/// With fewer instances, no outcome of a two-sided signed-rank test reaches p < 0.05.
pub(super) const LEAST_INSTANCES: usize = 6;

/// Beyond this many configs, only the leader is compared with the others.
pub(super) const MOST_FOR_ALL_PAIRS: usize = 40;

#[derive(Default)]
pub(crate) struct Comparison {
    /// The instances on which every config has a run.
    pub instances: usize,
    pub friedman: Option<Friedman>,
    /// In the order of the ranking.
    pub pairs: Vec<Pair>,
}

pub(crate) struct Pair {
    /// The better ranked of the two.
    pub config: usize,
    pub other: usize,
    pub test: Wilcoxon,
    /// The p-value, and the same after Holm's correction; none with too little data.
    pub p_values: Option<(f64, f64)>,
}

impl Comparison {
    /// Sets each config's mean rank, and also returns the configs' places from the best.
    pub(super) fn new(
        instances: &[InstanceEntry],
        jobs: &[Job],
        configs: &mut [Standing],
    ) -> (Self, Vec<usize>) {
        // A second name for the same numbers is no further evidence.
        let mut seen = HashSet::new();
        let blocks: Vec<Vec<i128>> = jobs
            .chunk_by(|a, b| a.instance == b.instance)
            .filter(|jobs| seen.insert(instances[jobs[0].instance].id))
            .map(|jobs| jobs.chunk_by(|a, b| a.config == b.config).map(score).collect::<Vec<_>>())
            .filter(|scores| scores.len() == configs.len())
            .collect();
        let (mean_ranks, friedman) = stats::friedman(&blocks);
        for (config, rank) in configs.iter_mut().zip(mean_ranks) {
            config.mean_rank = Some(rank);
        }

        let mut leaders: Vec<usize> = (0..configs.len()).collect();
        // Equal ranks keep the campaign's order: a tie-break by time would make the tables
        // unrepeatable.
        leaders.sort_by(|&a, &b| {
            configs[a].mean_rank.unwrap_or(0.0).total_cmp(&configs[b].mean_rank.unwrap_or(0.0))
        });
        let enough = blocks.len() >= LEAST_INSTANCES;
        let firsts = leaders.iter().enumerate().take(if leaders.len() > MOST_FOR_ALL_PAIRS {
            1
        } else {
            leaders.len()
        });
        let pair = |(config, other): (usize, usize)| {
            let advantages: Vec<i128> =
                blocks.iter().map(|scores| scores[other] - scores[config]).collect();
            Pair { config, other, test: stats::wilcoxon(&advantages), p_values: None }
        };
        let mut pairs: Vec<Pair> = firsts
            .flat_map(|(place, &config)| {
                leaders[place + 1..].iter().map(move |&other| (config, other))
            })
            .map(pair)
            .collect();
        // A pair that ties everywhere has nothing to test, but still belongs to the family.
        let adjusted = stats::holm(
            &pairs.iter().map(|pair| pair.test.p_value.unwrap_or(1.0)).collect::<Vec<_>>(),
        );
        for (pair, adjusted) in pairs.iter_mut().zip(adjusted).filter(|_| enough) {
            pair.p_values = pair.test.p_value.map(|raw| (raw, adjusted));
        }
        (Self { instances: blocks.len(), friedman: friedman.filter(|_| enough), pairs }, leaders)
    }
}

/// A config's result on an instance, lower being better: its mean time to the goal if that is what
/// counts. Else it is first its share of runs without a feasible solution, and then the mean Gap of
/// the others. So a failure can never help it.
pub(super) fn score(jobs: &[Job]) -> i128 {
    let (runs, feasible) = jobs
        .iter()
        .fold((0, 0), |(runs, feasible), job| (runs + job.runs, feasible + job.feasible));
    if let Some(seconds) =
        jobs.iter().map(|job| Some(job.par10? * job.runs as f64)).sum::<Option<f64>>()
    {
        return packed(0, runs, seconds / runs as f64);
    }
    let gaps: f64 =
        jobs.iter().filter_map(|job| Some(job.measures?.mean_gap * job.feasible as f64)).sum();
    packed(runs - feasible, runs, gaps / feasible.max(1) as f64)
}

/// Differences of these order as the share of failures and then the figure do, and figures that
/// differ only by rounding tie.
pub(super) fn packed(failed: usize, runs: usize, figure: f64) -> i128 {
    // Against a reference that is nearly 0, Gaps are beyond any range, and must keep their order.
    const HUGE: f64 = 1e6;
    let figure = if figure.abs() > HUGE {
        figure.signum() * HUGE * (1.0 + libm::log(figure.abs() / HUGE))
    } else {
        figure
    };
    ((failed as i128 * 1_000_000_000_000 / runs as i128) << 72)
        + i128::from((figure * 1e9).round() as i64)
}
