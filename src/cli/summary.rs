//! What `run` and `report` print when the tables are written.

use super::{Exit, console};
use crate::campaign::RankBy;
use crate::error::Result;
use crate::report::{Analysis, Verdict, fixed};
use crate::store::Folder;

const MOST_JOBS: usize = 30;
const MOST_CONFIGS: usize = 10;

pub(super) fn show(analysis: &Analysis, folder: &Folder) -> Result<Exit> {
    for warning in analysis.warnings() {
        console::warn(&warning);
    }
    let mut blocks = Vec::new();
    let lessons = analysis.lessons();
    if (1..=MOST_JOBS).contains(&lessons.len()) {
        blocks.push(console::table(
            &["race", "parameter", "winner", "good range", "importance %"],
            4,
            lessons,
        ));
    }
    blocks.extend((1..=MOST_JOBS).contains(&analysis.jobs.len()).then(|| jobs(analysis)));
    blocks.extend((!analysis.configs.is_empty()).then(|| ranking(analysis)));
    if analysis.configs.len() > MOST_CONFIGS {
        blocks.push(format!(
            "These are the leading {MOST_CONFIGS} of {} configs; methods.csv has all.",
            analysis.configs.len()
        ));
    }
    let provers = &analysis.provers;
    if !provers.is_empty() {
        let rows =
            provers.iter().take(MOST_CONFIGS).map(|prover| prover.cells(analysis.campaign.report));
        blocks.push(console::table(
            &["config", "proven", "final gap %", "tree nodes", "time s"],
            1,
            rows,
        ));
    }
    blocks.extend(Some(analysis.caveats().join("\n")).filter(|caveats| !caveats.is_empty()));
    blocks.extend(analysis.open_gaps());
    let Verdict { headline, detail } = Verdict::of(analysis);
    blocks.push(format!("{headline}.\n{detail}"));
    blocks.extend((analysis.census.left() > 0).then(|| {
        format!(
            "Partial results: {} of {} runs.",
            analysis.census.stored(),
            analysis.census.planned
        )
    }));
    let path = |name: &str| folder.root().join(name).display().to_string();
    blocks.push(format!(
        "Report  {}\nTables  {}, tables.tex\nData    {}, runs.csv, methods.csv, and each as \
         .parquet",
        path("report.html"),
        path("tables.md"),
        path("summary.csv")
    ));
    let tuned =
        analysis.has_winners().then(|| format!("\nTuned   {}, race.csv", path(Folder::TUNED)));
    console::print(&format!("\n{}{}", blocks.join("\n\n"), tuned.unwrap_or_default()))?;
    Ok(if analysis.census.failed() > 0 || analysis.has_a_lost_race() {
        Exit::Failures
    } else {
        Exit::Done
    })
}

fn jobs(analysis: &Analysis) -> String {
    let (campaign, style) = (analysis.campaign, analysis.campaign.report);
    let rows = analysis.jobs.iter().map(|job| {
        let seed =
            if campaign.seeds.len() > 1 { format!(", seed {}", job.seed) } else { String::new() };
        vec![
            format!("{}{seed}", campaign.instances[job.instance].name),
            analysis.flagged_label(job.config, job.overtime),
            fixed(job.measures.map(|measures| measures.sol), analysis.optima[job.instance].digits),
            fixed(job.measures.map(|measures| measures.desv), style.digits),
            fixed(job.measures.map(|measures| measures.gap), style.digits),
            fixed(job.measures.map(|measures| measures.te), style.time_digits),
            format!("{}/{}", job.measures.map_or(0, |measures| measures.hits), job.runs),
        ]
    });
    console::table(&["instance", "config", "Sol", "Desv %", "Gap %", "TE s", "hits"], 2, rows)
}

fn ranking(analysis: &Analysis) -> String {
    let style = analysis.campaign.report;
    let rows = analysis.leaders.iter().take(MOST_CONFIGS).map(|&config| {
        let standing = &analysis.configs[config];
        vec![
            analysis.flagged_label(config, standing.overtime),
            fixed(standing.mean_rank, 2),
            fixed(standing.desv(), style.digits + 1),
            fixed(standing.gap(), style.digits + 1),
            fixed(standing.te(), style.time_digits),
            format!("{}/{}", standing.optima, standing.jobs),
            format!("{}/{}", standing.feasible, standing.runs),
        ]
        .into_iter()
        .chain(standing.par10().map(|par10| fixed(par10, style.time_digits)))
        .collect()
    });
    console::table(
        &["config", "mean rank", "Desv %", "Gap %", "TE s", "optima", "feasible", "PAR10 s"]
            [..7 + usize::from(analysis.campaign.rank_by == RankBy::Time)],
        1,
        rows,
    )
}
