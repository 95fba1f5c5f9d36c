//! Slurm's commands, called without a shell.

use std::fmt;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::error::{Error, Result};
use crate::words::count;

/// Slurm's default MaxArraySize, for when the cluster cannot be asked.
const DEFAULT_ARRAY_LIMIT: usize = 1001;

/// A job in any other state, such as a suspended one, may still make runs.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

pub(super) const REPORT_SUFFIX: &str = "-report";

#[derive(Default)]
pub(crate) struct Queue {
    pub(super) jobs: Vec<String>,
    pending: usize,
    running: usize,
    reports: usize,
}

impl Queue {
    pub(super) fn check_no_tasks(&self) -> Result<()> {
        if self.pending + self.running == 0 {
            return Ok(());
        }
        Err(Error::new(format!("this campaign is still queued: {self}"))
            .help(format!("wait for it, or cancel it with: scancel {}", self.jobs.join(" "))))
    }
}

impl fmt::Display for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.jobs.is_empty() {
            return f.write_str("nothing is queued");
        }
        let report = if self.reports > 0 { ", then the report" } else { "" };
        write!(
            f,
            "{} running, {} pending{report} (jobs {})",
            count(self.running, "task"),
            self.pending,
            self.jobs.join(", ")
        )
    }
}

pub(super) fn require_sbatch() -> Result<()> {
    which::which("sbatch").map(drop).map_err(|_| missing("sbatch"))
}

/// The most tasks of an array that is indexed from 0.
pub(super) fn array_limit() -> usize {
    let config = call(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let number_after = |key: &str| {
        let value = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        value.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    number_after("MaxArraySize")
        .unwrap_or(DEFAULT_ARRAY_LIMIT)
        .min(number_after("max_array_tasks").unwrap_or(usize::MAX))
}

pub(super) fn queue(name: &str) -> Result<Queue> {
    let mut squeue = Command::new("squeue");
    squeue.args([
        "--noheader",
        "--all",
        "--array",
        "--states=all",
        "--format=%F %T %j",
        &format!("--name={name},{name}{REPORT_SUFFIX}"),
    ]);
    // A user's defaults, such as SQUEUE_PARTITION, could hide jobs.
    for (variable, _) in std::env::vars_os()
        .filter(|(variable, _)| variable.as_encoded_bytes().starts_with(b"SQUEUE_"))
    {
        squeue.env_remove(variable);
    }
    let mut queue = Queue::default();
    for line in call(&mut squeue)?.lines() {
        let [job, state, job_name] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            continue;
        };
        match state {
            _ if ENDED.contains(&state) => continue,
            _ if job_name != name => queue.reports += 1,
            "PENDING" => queue.pending += 1,
            _ => queue.running += 1,
        }
        if !queue.jobs.iter().any(|known| known == job) {
            queue.jobs.push(job.to_owned());
        }
    }
    Ok(queue)
}

/// Submits a script from its own folder, which becomes the job's, and returns the job's number.
pub(super) fn sbatch(folder: &Path, script: &str, options: &[String]) -> Result<String> {
    let mut sbatch = Command::new("sbatch");
    // These would override the script's own directives.
    for variable in
        ["SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_JOB_NAME", "SBATCH_OUTPUT", "SBATCH_WAIT"]
    {
        sbatch.env_remove(variable);
    }
    let reply = call(sbatch.current_dir(folder).arg("--parsable").args(options).arg(script))?;
    // The form is "number" or "number;cluster", perhaps below a site's own messages.
    let job = reply
        .lines()
        .filter_map(|line| line.split(';').next())
        .rfind(|job| job.parse::<u64>().is_ok());
    job.map(str::to_owned).ok_or_else(|| {
        Error::new(format!("sbatch gave no job number: {}", reply.trim()))
            .help("see with `squeue` whether the job was queued")
    })
}

/// A task that survives this finds its snapshot gone, and ends at once.
pub(super) fn cancel(job: &str) {
    let _ = call(Command::new("scancel").arg(job));
}

fn call(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).into_owned())
        }
        Ok(output) => Err(Error::new(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim().replace('\n', "; ")
        ))
        .help("check the [slurm] table of the campaign, and the cluster's state with `sinfo`")),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Err(missing(&program)),
        Err(cause) => Err(Error::io("run", Path::new(&program), &cause)),
    }
}

fn missing(program: &str) -> Error {
    Error::new(format!("Slurm's `{program}` is not in PATH"))
        .help("use a login node of the cluster, or `hubsweep run` on this machine")
}
