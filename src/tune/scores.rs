//! Puts the runs of a race on one scale, though its configs have run on different blocks.
//!
//! A run's loss is its Gap to the race's best cost, or its time. Its score is ln(1 + loss / unit),
//! where the unit is the loss of the best configs: near them it is linear, as the mean is, and no
//! hopeless run drowns their differences. A score is the sum of the config's level, the block's,
//! and noise.

use super::race::{Outcome, Trial};
use crate::campaign::RankBy;
use crate::stats::MISS_FACTOR;

/// A run without a solution counts as this Gap, or as twice the worst one.
const GAP_OF_A_FAILURE: f64 = 1.0;

/// Beyond this, runs are all equally hopeless.
const WORST_SCORE: f64 = 3.5;

/// A run that was cut off is taken to need this many times as long.
const CUT_FACTOR: f64 = 3.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub runs: usize,
    /// Those that failed, or found no solution where another run did.
    pub mishaps: usize,
    pub level: f64,
    pub mean_loss: f64,
}

pub(super) struct Scores {
    /// For each candidate.
    pub of: Vec<Score>,
    /// The variance of one run's score.
    pub noise: f64,
    /// Of each run.
    pub losses: Vec<f64>,
    unit: f64,
    usual_block: f64,
}

impl Scores {
    pub(super) fn new(
        runs: &[(&Trial, &Outcome)],
        candidates: usize,
        rank_by: RankBy,
        limit: Option<f64>,
    ) -> Self {
        let losses = losses(runs, rank_by, limit);
        let mut of = vec![Score::default(); candidates];
        for ((trial, outcome), &loss) in runs.iter().zip(&losses) {
            let score = &mut of[trial.candidate];
            score.runs += 1;
            score.mishaps += usize::from(outcome.cost.is_none() && !outcome.was_cut && loss > 0.0);
            score.mean_loss += (loss - score.mean_loss) / score.runs as f64;
        }
        let unit = unit(&of);
        let scores: Vec<f64> =
            losses.iter().map(|loss| libm::log1p(loss / unit).min(WORST_SCORE)).collect();
        let block_levels = separate(runs, &scores, &mut of);
        let (mut squares, mut sums) = (0.0, vec![0.0; candidates]);
        for (((trial, _), score), loss) in runs.iter().zip(&scores).zip(&losses) {
            let residual = score - of[trial.candidate].level - block_levels[trial.block];
            squares += residual * residual;
            sums[trial.candidate] += libm::log1p(loss / unit);
        }
        // Rare bad runs weigh more in a mean than in a mean of logarithms.
        for (score, logs) in of.iter_mut().zip(sums).filter(|(score, _)| score.runs > 0) {
            score.level += libm::log1p(score.mean_loss / unit) - logs / score.runs as f64;
        }
        let freedom = runs.len() - of.iter().filter(|score| score.runs > 0).count();
        let usual_block = runs.iter().map(|(trial, _)| block_levels[trial.block]).sum::<f64>()
            / runs.len().max(1) as f64;
        Self { of, noise: (squares + 0.2) / (freedom + 1) as f64, losses, unit, usual_block }
    }

    /// The mean loss that a level stands for.
    pub(super) fn loss_at(&self, level: f64) -> f64 {
        self.unit * libm::expm1(level + self.usual_block).max(0.0)
    }
}

fn losses(runs: &[(&Trial, &Outcome)], rank_by: RankBy, limit: Option<f64>) -> Vec<f64> {
    let instances = runs.iter().map(|(trial, _)| trial.instance + 1).max().unwrap_or(0);
    let (mut lowest, mut longest) = (vec![f64::INFINITY; instances], vec![0.0_f64; instances]);
    for (trial, outcome) in runs {
        lowest[trial.instance] = lowest[trial.instance].min(outcome.cost.unwrap_or(f64::INFINITY));
        longest[trial.instance] = longest[trial.instance].max(outcome.seconds);
    }
    let gap = |trial: &Trial, cost: f64| {
        let best = lowest[trial.instance];
        if cost == best { 0.0 } else { (cost - best) / if best == 0.0 { 1.0 } else { best.abs() } }
    };
    let worst = runs
        .iter()
        .filter_map(|(trial, outcome)| Some(gap(trial, outcome.cost?)))
        .fold(0.0, f64::max);
    let loss = |&(trial, outcome): &(&Trial, &Outcome)| match (rank_by, outcome.cost) {
        (RankBy::Gap, Some(cost)) => gap(trial, cost),
        // An instance that nobody solves says nothing.
        (RankBy::Gap, None) if lowest[trial.instance].is_infinite() => 0.0,
        (RankBy::Gap, None) => GAP_OF_A_FAILURE.max(2.0 * worst),
        (RankBy::Time, cost) => {
            let miss = MISS_FACTOR * limit.unwrap_or(longest[trial.instance]);
            let is_beaten = !outcome.has_reference
                && cost
                    .is_some_and(|cost| cost > outcome.tolerance.threshold(lowest[trial.instance]));
            let cut = trial
                .cutoff
                .filter(|_| outcome.was_cut)
                .map(|cutoff| miss.min(CUT_FACTOR * cutoff));
            outcome.time_to_goal.filter(|_| !is_beaten).or(cut).unwrap_or(miss)
        }
    };
    runs.iter().map(loss).collect()
}

/// The middle mean loss of the configs that have run most, which are the best.
fn unit(scores: &[Score]) -> f64 {
    let mut tried: Vec<&Score> = scores.iter().filter(|score| score.runs > 0).collect();
    tried.sort_by(|a, b| b.runs.cmp(&a.runs).then(a.mean_loss.total_cmp(&b.mean_loss)));
    let mut best: Vec<f64> = tried.iter().take(5).map(|score| score.mean_loss).collect();
    best.sort_by(f64::total_cmp);
    let least =
        tried.iter().map(|score| score.mean_loss).filter(|&loss| loss > 1e-12).reduce(f64::min);
    best.get(best.len() / 2).copied().filter(|&loss| loss > 1e-12).or(least).unwrap_or(1.0)
}

/// Fits the levels of the configs and of the blocks in turn, and returns the latter.
fn separate(runs: &[(&Trial, &Outcome)], scores: &[f64], configs: &mut [Score]) -> Vec<f64> {
    let blocks = runs.iter().map(|(trial, _)| trial.block + 1).max().unwrap_or(0);
    let mut levels = vec![0.0; blocks];
    for round in 0..=8 {
        for config in configs.iter_mut() {
            config.level = 0.0;
        }
        for ((trial, _), score) in runs.iter().zip(scores) {
            let config = &mut configs[trial.candidate];
            config.level += (score - levels[trial.block]) / config.runs as f64;
        }
        if round == 8 {
            break;
        }
        // A block with few runs stays near the usual level.
        let mut sums = vec![(0.0, 0.5); blocks];
        for ((trial, _), score) in runs.iter().zip(scores) {
            let (sum, count) = &mut sums[trial.block];
            (*sum, *count) = (*sum + score - configs[trial.candidate].level, *count + 1.0);
        }
        levels = sums.into_iter().map(|(sum, count)| sum / count).collect();
    }
    levels
}
