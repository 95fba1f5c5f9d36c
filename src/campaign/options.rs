//! `rank_by`, and the `[report]` and `[slurm]` tables. None is part of a run's identity.

use super::document::Field;
use crate::error::Result;
use crate::problem::read::DecimalMark;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RankBy {
    Gap,
    /// To the reference or the proof.
    Time,
}

impl RankBy {
    pub(super) const ALL: [(&str, Self); 2] = [("gap", Self::Gap), ("time", Self::Time)];
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Language {
    English,
    Portuguese,
}

#[derive(Clone, Copy)]
pub(crate) struct ReportStyle {
    pub digits: usize,
    /// Whether costs keep to `digits`, however small they are.
    pub states_digits: bool,
    pub time_digits: usize,
    pub language: Language,
    pub decimal: DecimalMark,
}

impl Default for ReportStyle {
    fn default() -> Self {
        Self {
            digits: 2,
            states_digits: false,
            time_digits: 4,
            language: Language::English,
            decimal: DecimalMark::Point,
        }
    }
}

impl ReportStyle {
    pub(super) fn read(field: Field) -> Result<Self> {
        let (table, default) =
            (field.table(&["digits", "time_digits", "language", "decimal"])?, Self::default());
        let digits = |key, default| {
            Ok::<_, crate::Error>(
                table
                    .read(key, |field| field.integer(0..=9))?
                    .map_or(default, |digits| digits as usize),
            )
        };
        let language = table.read("language", |field| {
            field.choice(&[("en", Language::English), ("pt", Language::Portuguese)])
        })?;
        let customary = if language == Some(Language::Portuguese) {
            DecimalMark::Comma
        } else {
            default.decimal
        };
        Ok(Self {
            digits: digits("digits", default.digits)?,
            states_digits: table.get("digits").is_some(),
            time_digits: digits("time_digits", default.time_digits)?,
            language: language.unwrap_or(default.language),
            decimal: table
                .read("decimal", |field| field.choice(&DecimalMark::ALL))?
                .unwrap_or(customary),
        })
    }
}

pub(crate) struct SlurmOptions {
    pub tasks: usize,
    pub cpus: usize,
    pub throttle: Option<u64>,
    /// Options of `sbatch` for every job, without their dashes, and their values.
    pub directives: Vec<(String, Option<String>)>,
    /// Shell lines that come before hubsweep starts, such as `module load`.
    pub setup: Vec<String>,
}

impl Default for SlurmOptions {
    fn default() -> Self {
        Self { tasks: 10, cpus: 1, throttle: None, directives: Vec::new(), setup: Vec::new() }
    }
}

/// Options that `submit` sets itself or relies on.
const RESERVED: [&str; 11] = [
    "array",
    "chdir",
    "clusters",
    "cpus-per-task",
    "dependency",
    "job-name",
    "ntasks",
    "output",
    "test-only",
    "wait",
    "wrap",
];

impl SlurmOptions {
    pub(super) fn read(field: Field) -> Result<Self> {
        let table = field.table(&[
            "partition",
            "account",
            "time",
            "cpus",
            "memory",
            "tasks",
            "throttle",
            "options",
            "setup",
        ])?;
        let count = |key| table.read(key, |field| field.integer(1..=4_000_000));
        let default = Self::default();
        let mut directives = Vec::new();
        for (key, option) in [
            ("partition", "partition"),
            ("account", "account"),
            ("time", "time"),
            ("memory", "mem"),
        ] {
            // Slurm reads a bare number as minutes or megabytes.
            let value = table.read(key, |field| {
                field
                    .integer(0..=u64::MAX)
                    .map(|number| number.to_string())
                    .or_else(|_| field.name())
            })?;
            directives.extend(value.map(|value| (option.to_owned(), Some(value))));
        }
        let items = |key| table.get(key).into_iter().flat_map(Field::items);
        directives.extend(items("options").map(directive).collect::<Result<Vec<_>>>()?);
        Ok(Self {
            tasks: count("tasks")?.map_or(default.tasks, |tasks| tasks as usize),
            cpus: count("cpus")?.map_or(default.cpus, |cpus| cpus as usize),
            throttle: count("throttle")?,
            directives,
            setup: items("setup")
                .map(|item| item.text().map(str::to_owned))
                .collect::<Result<_>>()?,
        })
    }
}

fn directive(field: Field) -> Result<(String, Option<String>)> {
    let text = field.name()?;
    let option = text.strip_prefix("--").unwrap_or_default();
    let (name, value) = option
        .split_once(['=', ' '])
        .map_or((option, None), |(name, value)| (name, Some(value.to_owned())));
    if name.is_empty()
        || !name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-')
    {
        return Err(field.refuse(
            "takes long options of sbatch",
            "write each like \"--qos=long\" or \"--exclusive\"",
        ));
    }
    if RESERVED.contains(&name) {
        return Err(field.refuse(
            format!("cannot hold --{name}, which `submit` controls"),
            "remove it; `tasks`, `throttle` and `cpus` shape the array",
        ));
    }
    Ok((name.to_owned(), value))
}
