//! Starts a program in a process group of its own, reads its output, and leaves nothing of it
//! behind.
//!
//! One thread does it all by polling the two pipes, so a trivial run costs little more than its
//! start.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use sysinfo::{ProcessRefreshKind, RefreshKind, System};
use wait4::{ResUse, Wait4};

use super::output::{Output, Stream};

/// The longest wait before the limits are looked at again.
const TICK: Duration = Duration::from_millis(10);

/// The grace after Ctrl-C, which has to take effect within a second.
const INTERRUPT_GRACE: Duration = Duration::from_millis(300);

pub(super) struct Limits<'a> {
    pub time: Option<Duration>,
    pub grace: Duration,
    pub interrupt: &'a AtomicBool,
}

pub(super) struct Ended {
    pub status: ExitStatus,
    /// Whether we ended it, in which case its status says nothing.
    pub was_stopped: bool,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: u64,
}

pub(super) fn supervise(
    mut command: Command,
    limits: &Limits,
    output: &mut Output,
) -> io::Result<Ended> {
    let started = Instant::now();
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()?;
    let mut pipes = Pipes::of(&mut child, started);
    let mut family = Family { leader: Pid::from_child(&child), strays: Vec::new() };
    let mut usage: Option<ResUse> = None;
    let mut kill_at: Option<Instant> = None;
    let mut pause = Duration::from_micros(20);
    loop {
        let wait = limits
            .time
            .filter(|_| kill_at.is_none())
            .map_or(TICK, |time| time.saturating_sub(started.elapsed()).min(TICK));
        if pipes.are_open() {
            pipes.pump(wait, output)?;
        }
        if usage.is_none() {
            usage = child.try_wait4()?;
        }
        // When a stopped wrapper script dies first, the solver under it still gets its grace.
        if usage.is_some() && (kill_at.is_none() || !pipes.are_open())
            || kill_at.is_some_and(|at| Instant::now() >= at)
        {
            break;
        }
        let is_interrupted = limits.interrupt.load(Ordering::Relaxed);
        if is_interrupted
            || output.has_reached_target()
            || limits.time.is_some_and(|time| started.elapsed() >= time)
        {
            if kill_at.is_none() {
                family.find_strays();
                family.signal(Signal::TERM);
            }
            let deadline =
                Instant::now() + if is_interrupted { INTERRUPT_GRACE } else { limits.grace };
            kill_at = Some(kill_at.map_or(deadline, |earlier| earlier.min(deadline)));
        }
        if !pipes.are_open() {
            // The pipes usually close microseconds before the exit.
            std::thread::sleep(pause);
            pause = (pause * 2).min(TICK);
        }
    }
    drop(family);
    let ResUse { status, rusage } = usage.map_or_else(|| child.wait4(), Ok)?;
    let seconds = started.elapsed().as_secs_f64();
    pipes.drain(output)?;
    Ok(Ended {
        status,
        was_stopped: kill_at.is_some(),
        seconds,
        cpu_seconds: (rusage.utime + rusage.stime).as_secs_f64(),
        peak_memory_bytes: rusage.maxrss,
    })
}

/// The program and all that it started. Dropping it kills them, on every path out.
struct Family {
    leader: Pid,
    /// Descendants that have left the process group, as those under `timeout` or `setsid` do.
    strays: Vec<Pid>,
}

impl Family {
    fn find_strays(&mut self) {
        let Ok(system) = System::new_with_specifics(
            RefreshKind::nothing().with_processes(ProcessRefreshKind::nothing().without_tasks()),
        ) else {
            return;
        };
        let leader = sysinfo::Pid::from_u32(self.leader.as_raw_pid() as u32);
        let descends = |pid: &sysinfo::Pid| {
            std::iter::successors(Some(*pid), |pid| system.process(*pid)?.parent())
                .take(1_000)
                .any(|pid| pid == leader)
        };
        let descendants = system
            .processes()
            .keys()
            .filter(|pid| descends(pid))
            .filter_map(|pid| Pid::from_raw(pid.as_u32() as i32));
        self.strays = descendants
            .filter(|&pid| {
                rustix::process::getpgid(Some(pid)).is_ok_and(|group| group != self.leader)
            })
            .collect();
    }

    /// An error only means that they are gone already.
    fn signal(&self, signal: Signal) {
        let _ = kill_process_group(self.leader, signal);
        for &stray in &self.strays {
            let _ = kill_process(stray, signal);
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
    }
}

struct Pipes {
    /// stdout and stderr, until they close.
    open: [Option<File>; 2],
    started: Instant,
    buffer: Vec<u8>,
}

impl Pipes {
    fn of(child: &mut Child, started: Instant) -> Self {
        let open = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        Self { open: open.map(|pipe| pipe.map(File::from)), started, buffer: vec![0; 1 << 16] }
    }

    fn are_open(&self) -> bool {
        self.open.iter().any(Option::is_some)
    }

    /// Reads once from each pipe that has something within `wait`, and says whether any had.
    fn pump(&mut self, wait: Duration, output: &mut Output) -> io::Result<bool> {
        let mut polled: Vec<PollFd> =
            self.open.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
        match poll(&mut polled, Timespec::try_from(wait).ok().as_ref()) {
            Err(rustix::io::Errno::INTR) => return Ok(true),
            outcome => outcome?,
        };
        let ready: Vec<bool> = polled.iter().map(|pipe| !pipe.revents().is_empty()).collect();
        let open = self.open.iter_mut().enumerate().filter(|(_, pipe)| pipe.is_some());
        for ((stream, slot), _) in open.zip(&ready).filter(|(_, ready)| **ready) {
            let count = slot.as_mut().map_or(Ok(0), |pipe| pipe.read(&mut self.buffer))?;
            let stream = [Stream::Stdout, Stream::Stderr][stream];
            output.feed(stream, &self.buffer[..count], self.started.elapsed().as_secs_f64());
            slot.take_if(|_| count == 0);
        }
        Ok(ready.contains(&true))
    }

    /// Reads what the dead program left in the pipes. The bound is for a daemon that still writes.
    fn drain(&mut self, output: &mut Output) -> io::Result<()> {
        for _ in 0..64 {
            if !self.are_open() || !self.pump(Duration::ZERO, output)? {
                break;
            }
        }
        for stream in [Stream::Stdout, Stream::Stderr] {
            output.feed(stream, &[], self.started.elapsed().as_secs_f64());
        }
        Ok(())
    }
}
