//! The two batch scripts.
//!
//! A path is quoted twice over: for the shell in the body, and for sbatch in a directive, where a
//! log's name is also a pattern in which `%` is special.

use std::path::Path;

use super::client::REPORT_SUFFIX;
use super::snapshot::PROGRAM;
use crate::campaign::SlurmOptions;
use crate::error::{Error, Result};
use crate::problem::hub::benchmark;

pub(crate) struct Scripts {
    pub tasks: String,
    pub report: String,
}

impl Scripts {
    pub(super) fn new(
        options: &SlurmOptions,
        name: &str,
        subcommand: &str,
        home: &Path,
        tasks: usize,
    ) -> Result<Self> {
        let pattern = text(home)?.replace('%', "%%");
        let log = |file: &str| directive("output", Some(&format!("{pattern}/{file}")));
        let mut environment = options.setup.clone();
        // The job has another working folder, and perhaps another cache.
        if let Some(data) =
            benchmark::data_folder().ok().and_then(|folder| std::path::absolute(folder).ok())
        {
            environment.push(format!("export HUBSWEEP_DATA={}", quoted(&data)?));
        }
        // `exec` lets Slurm's signals reach hubsweep itself.
        let start = format!("exec {} {subcommand} {}", quoted(&home.join(PROGRAM))?, quoted(home)?);
        let script = |own: &[String], arguments: &str| {
            let common = options
                .directives
                .iter()
                .map(|(option, value)| directive(option, value.as_deref()));
            let directives = own
                .iter()
                .cloned()
                .chain(["--ntasks=1".to_owned(), "--open-mode=append".to_owned()])
                .chain(common);
            let lines = ["#!/bin/bash".to_owned()]
                .into_iter()
                .chain(directives.map(|option| format!("#SBATCH {option}")));
            lines
                .chain(environment.clone())
                .chain([format!("{start}{arguments}\n")])
                .collect::<Vec<_>>()
                .join("\n")
        };
        let throttle = options.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let array = [
            format!("--job-name={name}"),
            format!("--array=0-{}{throttle}", tasks - 1),
            format!("--cpus-per-task={}", options.cpus),
            log("task-%a.log"),
        ];
        let report = [format!("--job-name={name}{REPORT_SUFFIX}"), log("report.log")];
        Ok(Self { tasks: script(&array, " \"$SLURM_ARRAY_TASK_ID\""), report: script(&report, "") })
    }
}

/// sbatch splits a directive at spaces and `#`, except inside quotes; a backslash escapes.
fn directive(option: &str, value: Option<&str>) -> String {
    match value {
        None => format!("--{option}"),
        Some(value)
            if value
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "-_:.,/@=%".contains(letter)) =>
        {
            format!("--{option}={value}")
        }
        Some(value) => {
            format!("--{option}=\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
        }
    }
}

fn quoted(path: &Path) -> Result<String> {
    shlex::try_quote(text(path)?).map(String::from).map_err(|cause| Error::new(cause.to_string()))
}

/// A backslash would turn off Slurm's patterns, and a line break would end the directive.
fn text(path: &Path) -> Result<&str> {
    path.to_str()
        .filter(|text| !text.contains(|letter: char| letter == '\\' || letter.is_control()))
        .ok_or_else(|| {
            Error::new(format!("Slurm cannot be given the path {}", path.display()))
                .help("use one in UTF-8, without backslashes or control characters")
        })
}
