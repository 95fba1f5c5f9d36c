//! Makes one run, and turns whatever the method did into a record that can be trusted.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use cpu_time::ThreadTime;

use super::Signals;
use crate::campaign::{MethodEntry, RunKey, Solver, Subject};
use crate::digest::Id;
use crate::error::Result;
use crate::problem::hub::{Instance, single};
use crate::search::{self, Budget, Improvement, Method, Proof, Settings, Simd, Tables, Trace};
use crate::store::{Account, RunRecord, Status};

pub(crate) struct Task<'a> {
    /// The run's number in the campaign, and its method's.
    pub index: usize,
    pub method: usize,
    pub entry: &'a MethodEntry,
    /// The config's number among those of its method.
    pub config: usize,
    pub config_id: Id,
    pub settings: Settings,
    pub instance: Arc<Shared<'a>>,
    pub seed: u64,
    pub repeat: u32,
    /// The cost at which it stops.
    pub target: Option<f64>,
    /// The seconds after which a race has no more use for it.
    pub cutoff: Option<f64>,
}

impl Task<'_> {
    /// The config of a run that lasted this long.
    pub(super) fn stored_as(&self, seconds: f64) -> Id {
        let reached = self.cutoff.filter(|&cutoff| seconds >= cutoff);
        reached.map_or(self.config_id, |cutoff| RunKey::cut_config(self.config_id, cutoff))
    }
}

/// What an instance's runs share. The first run that needs a part makes it.
pub(crate) struct Shared<'a> {
    pub subject: &'a Subject,
    /// Its place in the campaign.
    pub place: usize,
    tables: OnceLock<Result<Tables>>,
    #[cfg(unix)]
    pub(super) stock: super::command::Stock,
}

impl<'a> Shared<'a> {
    pub(crate) fn new(subject: &'a Subject, place: usize) -> Self {
        Self {
            subject,
            place,
            tables: OnceLock::new(),
            #[cfg(unix)]
            stock: Default::default(),
        }
    }
}

pub(super) struct Worker<'a> {
    #[cfg(unix)]
    pub launcher: super::command::Launcher<'a>,
    pub simd: Simd,
    pub signals: &'a Signals,
}

impl Worker<'_> {
    /// `None` if an interrupt may have cut the run short.
    pub(super) fn run(&self, task: &Task) -> Result<Option<RunRecord>> {
        // A suspension falsifies a run's time, and uses up its limit. But a scheduler that slices
        // time suspends every long run, so in the end one has to stand.
        let mut tries_left = 3;
        loop {
            let before = self.signals.resumptions();
            let record = self.run_once(task)?;
            tries_left -= 1;
            if self.signals.is_interrupted() {
                return Ok(None);
            } else if tries_left == 0 || self.signals.resumptions() == before {
                return Ok(Some(record));
            }
        }
    }

    fn run_once(&self, task: &Task) -> Result<RunRecord> {
        let (subject, method) = (task.instance.subject, task.entry);
        let tables = task
            .instance
            .tables
            .get_or_init(|| Ok(Tables::new(subject.take_instance()?, self.simd)))
            .as_ref()
            .map_err(Clone::clone)?;
        let search = search::Task {
            settings: &task.settings,
            budget: &method.budget,
            target: task.target,
            stream: RunKey::stream(subject.id, task.seed, task.repeat),
            interrupt: &self.signals.interrupt,
            listener: None,
        };
        let shortened = Budget { seconds: task.cutoff.or(method.budget.seconds), ..method.budget };
        let attempt = match &method.solver {
            Solver::Native { method, .. } => {
                run_native(method.as_ref(), tables, search::Task { budget: &shortened, ..search })
            }
            #[cfg(unix)]
            Solver::Program(program) => {
                self.launcher.run(program, task, &tables.instance, search)?
            }
            #[cfg(not(unix))]
            Solver::Program(_) => return Err(crate::Error::new("external programs need a Unix")),
        };
        Ok(RunRecord {
            instance: subject.id,
            config: task.stored_as(attempt.seconds),
            seed: task.seed,
            repeat: task.repeat,
            target: search.target,
            status: attempt.status,
            cost: attempt.trace.last().map(|end| end.cost),
            seconds: attempt.seconds,
            cpu_seconds: attempt.cpu_seconds,
            evaluations: attempt.evaluations,
            peak_memory_bytes: attempt.peak_memory_bytes,
            message: attempt.message,
            allocation: attempt.allocation.iter().map(|&hub| hub as u32 + 1).collect(),
            trace: attempt.trace,
            program: attempt.account,
            proof: attempt.proof,
        })
    }
}

/// The outcome of a run. It has an allocation and a trace only if the plain evaluator accepts it.
pub(crate) struct Attempt {
    pub status: Status,
    pub message: Option<String>,
    pub allocation: Vec<usize>,
    /// It ends at the cost of the allocation.
    pub trace: Vec<Improvement>,
    pub evaluations: Option<u64>,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: Option<u64>,
    pub account: Account,
    pub proof: Option<Proof>,
}

impl Attempt {
    pub(super) fn without_solution(status: Status, message: String) -> Self {
        Self { message: Some(message), ..Self::blank(status) }
    }

    /// Checks the allocation, which was found at the moment of `end`.
    pub(super) fn checked(
        instance: &Instance,
        allocation: Vec<usize>,
        trace: Trace,
        end: Improvement,
    ) -> Self {
        match single::check(instance, &allocation) {
            Ok(cost) => Self {
                allocation,
                trace: trace.ending_with(Improvement { cost, ..end }),
                ..Self::blank(Status::Ok)
            },
            Err(violation) => {
                let status =
                    if violation.is_malformed() { Status::Error } else { Status::Infeasible };
                Self::without_solution(status, violation.to_string())
            }
        }
    }

    /// Adds to the message.
    pub(super) fn remark(&mut self, remark: String) {
        self.message = Some(match self.message.take() {
            Some(message) => format!("{message}; {remark}"),
            None => remark,
        });
    }

    fn blank(status: Status) -> Self {
        Self {
            status,
            message: None,
            allocation: Vec::new(),
            trace: Vec::new(),
            evaluations: None,
            seconds: 0.0,
            cpu_seconds: 0.0,
            peak_memory_bytes: None,
            account: Account::default(),
            proof: None,
        }
    }
}

pub(crate) fn run_native(method: &dyn Method, tables: &Tables, task: search::Task) -> Attempt {
    let (started, cpu_started) = (Instant::now(), ThreadTime::try_now());
    // A method shares nothing mutable with other runs, so a panic leaves nothing broken.
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| search::search(method, tables, task)));
    let cpu_seconds = cpu_started
        .and_then(|started| started.try_elapsed())
        .map_or(0.0, |time| time.as_nanos() as f64 / 1e9);
    match outcome {
        Ok(search::Found { solution: allocation, evaluations, seconds, trace, proof }) => {
            let mut attempt = match trace.last() {
                Some(end) => Attempt::checked(&tables.instance, allocation, trace, end),
                None if proof.is_some_and(|proof| proof.bound.is_none()) => {
                    Attempt::without_solution(
                        Status::Infeasible,
                        "proved that there is no feasible solution".to_owned(),
                    )
                }
                None => Attempt::without_solution(
                    Status::Infeasible,
                    "found no feasible solution".to_owned(),
                ),
            };
            if proof.is_some_and(|proof| proof.given_up) {
                attempt.remark("the proof was given up, as it needs more `memory`".to_owned());
            }
            Attempt { evaluations: Some(evaluations), seconds, cpu_seconds, proof, ..attempt }
        }
        Err(payload) => {
            let text = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| payload.downcast_ref::<&str>().copied());
            let message = format!("the method panicked: {:.2000}", text.unwrap_or("no message"));
            Attempt {
                seconds: started.elapsed().as_secs_f64(),
                cpu_seconds,
                ..Attempt::without_solution(Status::Error, message)
            }
        }
    }
}
