//! The two batch scripts.
//!
//! No path appears in a directive, where Slurm would expand its `%`: the job starts in its own
//! folder, and the logs have fixed names. Paths appear only in the body, quoted for the shell.

use std::path::Path;

use super::client::REPORT_SUFFIX;
use super::snapshot::PROGRAM;
use crate::campaign::SlurmOptions;
use crate::error::{Error, Result};
use crate::problem::ap;

pub(crate) struct Scripts {
    pub tasks: String,
    pub report: String,
}

impl Scripts {
    pub(super) fn new(
        options: &SlurmOptions,
        name: &str,
        home: &Path,
        tasks: usize,
    ) -> Result<Self> {
        let mut environment = options.setup.clone();
        // The job has another working folder, and perhaps another cache.
        if let Some(data) =
            ap::folder().ok().and_then(|folder| std::path::absolute(folder.parent()?).ok())
        {
            environment.push(format!("export HUBSWEEP_DATA={}", quoted(&data)?));
        }
        // `exec` lets Slurm's signals reach hubsweep itself.
        let start = format!("exec {} slurm-job {}", quoted(&home.join(PROGRAM))?, quoted(home)?);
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
            "--output=task-%a.log".to_owned(),
        ];
        let report =
            [format!("--job-name={name}{REPORT_SUFFIX}"), "--output=report.log".to_owned()];
        Ok(Self {
            tasks: script(&array, " --task \"$SLURM_ARRAY_TASK_ID\""),
            report: script(&report, ""),
        })
    }
}

/// sbatch splits a directive at spaces and `#`, except inside quotes; a backslash escapes.
fn directive(option: &str, value: Option<&str>) -> String {
    match value {
        None => format!("--{option}"),
        Some(value)
            if value
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "-_:.,/@=".contains(letter)) =>
        {
            format!("--{option}={value}")
        }
        Some(value) => {
            format!("--{option}=\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
        }
    }
}

fn quoted(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted.map(String::from).ok_or_else(|| {
        Error::new(format!("the path {} is not valid UTF-8", path.display()))
            .help("rename the folder")
    })
}
