//! The answer in words: which config won, and how sure that is.

use super::Analysis;
use super::comparison::{LEAST_INSTANCES, Pair};
use super::format::p_value;
use crate::campaign::RankBy;
use crate::problem::ReferenceKind;
use crate::words::count;

pub(super) const SIGNIFICANCE: f64 = 0.05;

pub(crate) struct Verdict {
    pub headline: String,
    pub detail: String,
}

impl Verdict {
    pub(crate) fn of(analysis: &Analysis) -> Self {
        let mut verdict =
            super::tuning::verdict(analysis).unwrap_or_else(|| Self::by_rank(analysis));
        if analysis.campaign.rank_by == RankBy::Time && analysis.configs.len() > 1 {
            verdict.detail += " Configs are compared by their time to the reference or the proof; \
                 a miss counts as ten times the limit.";
        }
        if analysis.has_unchecked_costs() && analysis.census.ok > 0 {
            verdict.detail += " This goes by the solvers' own claims.";
        }
        let mut late =
            analysis.leaders.iter().filter(|&&config| analysis.configs[config].overtime > 0);
        if let Some(&first) = late.next() {
            let others = Some(late.count()).filter(|&others| others > 0);
            let others = others.map(|others| format!(" and {}", count(others, "other config")));
            verdict.detail += &format!(
                " {}{} ran into overtime: answers from after the time limit are counted, so the \
                 comparison is not fair.",
                analysis.label(first),
                others.unwrap_or_default()
            );
            if analysis.leaders.len() > 1 && analysis.leaders[0] == first {
                verdict.headline += ", with overtime";
            }
        }
        verdict
    }

    fn by_rank(analysis: &Analysis) -> Self {
        let say = |headline: String, detail: String| Self { headline, detail };
        let Some(&best) = analysis.leaders.first() else {
            return say("No runs are stored yet".into(), "`hubsweep run` makes them.".into());
        };
        let (name, instances, others) =
            (analysis.label(best), analysis.comparison.instances, analysis.configs.len() - 1);
        if analysis.census.ok == 0 {
            return say(
                "No run gave a feasible solution".into(),
                "There is nothing to compare.".into(),
            );
        }
        if others == 0 {
            let (standing, is_referenced) = (
                &analysis.configs[best],
                analysis.with_reference(ReferenceKind::CampaignBest) == 0,
            );
            let (successes, success) = if is_referenced {
                (standing.hits, "reached the reference")
            } else {
                (standing.feasible, "was feasible")
            };
            return say(
                format!("{name} is the only config"),
                format!("It {success} in {successes} of {}.", count(standing.runs, "run")),
            );
        }
        if instances == 0 {
            return say(
                "The configs cannot be compared yet".into(),
                "No instance has a run of each of them.".into(),
            );
        }
        let tied: Vec<usize> = analysis
            .leaders
            .iter()
            .copied()
            .filter(|&other| analysis.configs[other].mean_rank == analysis.configs[best].mean_rank)
            .collect();
        let too_few = format!(
            "A significance test needs {LEAST_INSTANCES} instances, and {instances} is too few."
        );
        if tied.len() > 1 {
            let time = |&config: &usize| analysis.configs[config].te().unwrap_or(f64::INFINITY);
            let fastest =
                tied.iter().copied().min_by(|a, b| time(a).total_cmp(&time(b))).unwrap_or(best);
            let detail = format!(
                "They have the same mean rank over {}. The fastest of them is {}.",
                count(instances, "instance"),
                analysis.label(fastest)
            );
            let who = if tied.len() == 2 {
                format!("{name} and {}", analysis.label(tied[1]))
            } else {
                format!("{} configs", tied.len())
            };
            return say(
                format!("{who} share the lead"),
                if instances < LEAST_INSTANCES { format!("{detail} {too_few}") } else { detail },
            );
        }
        if instances < LEAST_INSTANCES {
            return say(format!("{name} ranks first, on little data"), too_few);
        }
        let duels = || analysis.comparison.pairs.iter().filter(|pair| pair.config == best);
        let adjusted = |pair: &Pair| pair.p_values.map_or(1.0, |(_, adjusted)| adjusted);
        let open: Vec<&Pair> = duels()
            .filter(|pair| adjusted(pair) >= SIGNIFICANCE || pair.test.effect <= 0.0)
            .collect();
        let method =
            format!("Wilcoxon signed-rank over {instances} instances, with Holm's correction");
        match open.first() {
            None => {
                let weakest = p_value(duels().map(adjusted).fold(0.0, f64::max));
                say(
                    format!("{name} is the best config"),
                    format!(
                        "It is significantly better than every other config: p is at most \
                         {weakest} ({method})."
                    ),
                )
            }
            Some(rival) => say(
                format!("{name} ranks first, but its lead is not proven"),
                format!(
                    "It is not significantly better than {}. Against {}, p is {} ({method}).",
                    if open.len() == others {
                        "any other config".to_owned()
                    } else {
                        format!("{} of the {others} others", open.len())
                    },
                    analysis.label(rival.other),
                    p_value(adjusted(rival)),
                ),
            ),
        }
    }
}
