//! What a keeper is asked to run, what it hears, and how that ended.

use std::ffi::OsString;
#[cfg(unix)]
use std::os::unix::process::ExitStatusExt;
#[cfg(windows)]
use std::os::windows::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::campaign::{Placeholders, Program, StopSignal};
use crate::error::Result;
use crate::store::Scratch;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Order {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    pub variables: Vec<(String, OsString)>,
    pub folder: OsString,
    pub stop_after: Option<Duration>,
    pub stop_signal: StopSignal,
    pub grace: Duration,
    pub memory_bytes: Option<u64>,
    /// The folder to remove if hubsweep dies.
    pub scratch: OsString,
}

impl Order {
    pub(super) fn of(program: &Program, values: &Placeholders, scratch: &Scratch) -> Result<Self> {
        let grace = Duration::from_secs_f64(program.terms.grace_seconds);
        // A program's own clock starts later than ours, and it has to print after its limit.
        let allowance = if program.line.uses("time_limit") { grace } else { Duration::ZERO };
        Ok(Self {
            program: program.executable()?.into(),
            arguments: program.line.arguments(values),
            variables: program.line.variables(values),
            folder: program.folder.clone().into(),
            stop_after: values
                .budget
                .seconds
                .map(|limit| Duration::from_secs_f64(limit) + allowance),
            stop_signal: program.terms.stop_signal,
            grace,
            memory_bytes: program.terms.memory_bytes,
            scratch: scratch.path().into(),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stream {
    Stdout,
    Stderr,
}

/// Hears what a program prints.
pub(super) trait Listener {
    /// Takes the next bytes of a stream; none mean its end.
    #[cfg_attr(not(unix), expect(dead_code, reason = "only a keeper calls it"))]
    fn feed(&mut self, stream: Stream, bytes: &[u8], seconds: f64);

    /// Whether the program is to be stopped by now.
    fn has_enough(&self, _seconds: f64) -> bool {
        false
    }
}

/// The figures cover the program and all that it started.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Ended {
    /// As `wait` gives it.
    pub status: i32,
    pub cause: Cause,
    /// Whether processes were still running when it ended by itself.
    pub left_processes: bool,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: u64,
}

impl Ended {
    pub(super) fn exit(&self) -> ExitStatus {
        ExitStatusExt::from_raw(self.status as _)
    }

    pub(super) fn was_killed(&self) -> bool {
        self.exit().code().is_none()
    }

    /// It is signal 9 on every Unix.
    pub(super) fn got_sigkill(&self) -> bool {
        self.was_killed() && self.status & 0x7f == 9
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Cause {
    Itself,
    /// Its exit status then says nothing.
    Stopped,
    Memory,
}
