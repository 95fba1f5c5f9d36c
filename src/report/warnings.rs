//! What must be known before a campaign's numbers are published.

use super::Analysis;
use crate::problem::ReferenceKind;
use crate::store::{Entry, Status};
use crate::words::count;

impl Analysis<'_> {
    pub(crate) fn warnings(&self) -> Vec<String> {
        let about_runs = [
            self.about(
                |run| run.status.is_failure(),
                "failed, and `run --retry-failed` repeats failures",
            ),
            self.about(
                |run| run.status == Status::Infeasible,
                "gave no feasible solution, which no mean shows, but the ranks do",
            ),
            self.about(
                |run| run.status == Status::Ok && run.has_message,
                "had a fault in the program's output",
            ),
        ];
        about_runs
            .into_iter()
            .flatten()
            .chain(self.contradictions().take(10))
            .chain(self.mixed_cpus())
            .chain(self.diverging_times())
            .collect()
    }

    /// Says so if some optima and Gaps are only relative to the campaign's own best.
    pub(crate) fn caveat(&self) -> Option<String> {
        let unreferenced = self
            .references
            .iter()
            .flatten()
            .filter(|reference| reference.kind == ReferenceKind::CampaignBest)
            .count();
        (unreferenced > 0).then(|| {
            format!(
                "On {} without a reference, Gap and optima are relative to this campaign's best.",
                count(unreferenced, "instance")
            )
        })
    }

    /// Counts some runs, and quotes the first.
    fn about(&self, concerns: impl Fn(&Entry) -> bool, what: &str) -> Option<String> {
        let mut runs = self
            .jobs
            .iter()
            .flat_map(|job| self.runs(job).map(move |run| (job, run)))
            .filter(|(_, run)| concerns(run));
        let (job, first) = runs.next()?;
        let message = self
            .stored
            .records()
            .read(first)
            .ok()
            .and_then(|record| record.message)
            .unwrap_or_default();
        // The end of a program's stderr says most.
        let (cause, stderr) = message.split_once("; stderr: ").unwrap_or((&message, ""));
        let last_words =
            stderr.lines().next_back().map(|line| format!(": {line:.200}")).unwrap_or_default();
        let (config, instance) =
            (self.label(job.config), &self.campaign.instances[job.instance].name);
        Some(format!(
            "{} {what}; first {config} on {instance}: {cause:.200}{last_words}",
            count(1 + runs.count(), "run")
        ))
    }

    fn contradictions(&self) -> impl Iterator<Item = String> {
        self.jobs_by_instance().filter_map(|jobs| {
            let subject = &self.campaign.instances[jobs[0].instance];
            let best = jobs.iter().filter_map(|job| Some(job.measures?.sol)).reduce(f64::min)?;
            let optimum =
                subject.reference.filter(|reference| reference.is_contradicted_by(best))?.value;
            Some(format!(
                "a run on {} cost {best:.2}, which beats its proven optimum of {optimum:.2}; \
                 check the reference and the data",
                subject.name
            ))
        })
    }

    fn mixed_cpus(&self) -> Option<String> {
        let cpus: Vec<&str> = self.cpus.iter().copied().collect();
        (cpus.len() > 1).then(|| {
            format!(
                "the timings come from different CPUs ({}), and are not comparable",
                cpus.join("; ")
            )
        })
    }

    fn diverging_times(&self) -> Option<String> {
        let (wall, cpu) = (self.census.seconds, self.census.cpu_seconds);
        let cause = if cpu < wall {
            "the machine was busy, or the runs waited"
        } else {
            "a method used several threads"
        };
        // Below a second in all, the clocks' own noise would set this off.
        (wall.max(cpu) >= 1.0 && !(0.8..1.25).contains(&(cpu / wall))).then(|| {
            format!(
                "CPU time ({cpu:.1} s) and wall time ({wall:.1} s) diverge: {cause}; TE is wall \
                 time"
            )
        })
    }
}
