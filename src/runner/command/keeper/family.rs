//! A program and all that it started. Dropping it kills them, on every path out.

use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Signal, getpgid, getpid, kill_process, kill_process_group, test_kill_process_group,
};

use super::processes::{self, LISTS_CHILDREN, Process};

/// A process that SIGKILL has not ended by then is stuck in the kernel, or another user's.
const LONGEST_DEATH: Duration = Duration::from_secs(5);

pub(super) struct Family {
    /// It leads a process group of its own.
    leader: Pid,
    /// Whether orphans become our children, and we have no others.
    adopts_orphans: bool,
    /// Otherwise the descendants seen last, as they are lost to sight when their parent ends.
    known: Vec<Pid>,
    /// The leader's, once it has ended.
    pub status: Option<i32>,
    pub cpu_time: Duration,
    pub peak_memory_bytes: u64,
}

impl Family {
    pub(super) fn new(leader: Pid, adopts_orphans: bool) -> Self {
        let (known, status, cpu_time, peak_memory_bytes) = Default::default();
        Self { leader, adopts_orphans, known, status, cpu_time, peak_memory_bytes }
    }

    fn members(&mut self) -> Vec<Process> {
        if self.adopts_orphans {
            return processes::descendants(getpid());
        }
        let mut members = Vec::new();
        if self.status.is_none() {
            members = processes::descendants(self.leader);
            self.known = members.iter().map(|member| member.pid).collect();
            members.push(Process {
                pid: self.leader,
                resident_bytes: processes::resident_bytes(self.leader),
            });
        }
        members
    }

    /// Collects the leader if it has ended, and says whether it has.
    pub(super) fn reap_leader(&mut self) -> bool {
        if self.status.is_none() {
            self.reap(self.leader);
        }
        self.status.is_some()
    }

    /// A process's figures include those of the children that it collected itself.
    fn reap(&mut self, pid: Pid) {
        match wait4::try_wait4_pid(pid.as_raw_pid() as u32) {
            Ok(Some(wait4::ResUse { status, rusage })) => {
                self.cpu_time += rusage.utime + rusage.stime;
                self.peak_memory_bytes = self.peak_memory_bytes.max(rusage.maxrss);
                self.status = self.status.or((pid == self.leader).then(|| status.into_raw()));
            }
            // With SIGCHLD ignored, the system discards the status.
            Err(_) if pid == self.leader => self.status = self.status.or(Some(0xff00)),
            _ => {}
        }
    }

    pub(super) fn is_gone(&mut self) -> bool {
        if !self.reap_leader() {
            return false;
        }
        if !self.adopts_orphans {
            return test_kill_process_group(self.leader).is_err();
        }
        if !has_children() {
            return true;
        }
        self.reap_orphans();
        !has_children()
    }

    fn reap_orphans(&mut self) -> Vec<Process> {
        let members = self.members();
        for member in members.iter().filter(|_| self.adopts_orphans).collect::<Vec<_>>() {
            self.reap(member.pid);
        }
        members
    }

    /// Raises the peak to the memory in use now.
    pub(super) fn measure(&mut self) {
        let members = self.reap_orphans();
        let sizes = || members.iter().map(|member| member.resident_bytes);
        let (mut bytes, largest) = (sizes().sum::<u64>(), sizes().max().unwrap_or(0));
        // Forked workers share their parent's pages, which must count once.
        if bytes > self.peak_memory_bytes && bytes - largest > largest / 20 {
            let share = |member: &Process| {
                processes::proportional_bytes(member.pid).unwrap_or(member.resident_bytes)
            };
            bytes = members.iter().map(share).sum::<u64>().max(largest);
        }
        self.peak_memory_bytes = self.peak_memory_bytes.max(bytes);
    }

    /// Signals all but those that read another's output, as `tee` does, and returns these. They
    /// have to pass the last answer on.
    pub(super) fn stop(&mut self, signal: Signal) -> Vec<Pid> {
        let readers = if *LISTS_CHILDREN { self.readers() } else { Vec::new() };
        if readers.is_empty() {
            self.signal(signal);
        } else {
            for member in self.members().iter().filter(|member| !readers.contains(&member.pid)) {
                let _ = kill_process(member.pid, signal);
            }
        }
        readers
    }

    /// The members whose input is the output of another.
    pub(super) fn readers(&mut self) -> Vec<Pid> {
        let members = self.members();
        let outputs = members
            .iter()
            .flat_map(|member| [1, 2].map(|stream| processes::pipe(member.pid, stream)));
        let outputs: Vec<_> = outputs.flatten().collect();
        let is_fed =
            |pid: &Pid| processes::pipe(*pid, 0).is_some_and(|input| outputs.contains(&input));
        members.iter().map(|member| member.pid).filter(is_fed).collect()
    }

    /// Signals those of `pids` that are still members.
    pub(super) fn signal_some(&mut self, pids: &[Pid], signal: Signal) {
        for member in self.members().iter().filter(|member| pids.contains(&member.pid)) {
            let _ = kill_process(member.pid, signal);
        }
    }

    /// An error only means that a process is gone already.
    pub(super) fn signal(&mut self, signal: Signal) {
        // A scan would make the signal late, so the last one has to do.
        let members = if *LISTS_CHILDREN || self.adopts_orphans && signal == Signal::KILL {
            self.members()
        } else {
            Vec::new()
        };
        let _ = kill_process_group(self.leader, signal);
        let pids = members.iter().map(|member| member.pid).filter(|pid| !self.known.contains(pid));
        for pid in pids.chain(self.known.iter().copied()) {
            if getpgid(Some(pid)).is_ok_and(|group| group != self.leader) {
                let _ = kill_process(pid, signal);
            }
        }
    }

    /// Kills until none is left, as one may start another in between.
    pub(super) fn kill(&mut self) {
        let (started, mut pause) = (Instant::now(), Duration::from_micros(50));
        if !self.adopts_orphans {
            self.signal(Signal::KILL);
            self.known.clear();
        }
        while started.elapsed() < LONGEST_DEATH
            && !if self.adopts_orphans { self.is_gone() } else { self.reap_leader() }
        {
            self.signal(Signal::KILL);
            std::thread::sleep(pause);
            pause = (pause * 2).min(Duration::from_millis(10));
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        if self.status.is_none() || self.adopts_orphans {
            self.kill();
        }
    }
}

fn has_children() -> bool {
    use rustix::process::{WaitId, WaitIdOptions as Options, waitid};
    let look = waitid(WaitId::All, Options::EXITED | Options::NOHANG | Options::NOWAIT);
    !matches!(look, Err(rustix::io::Errno::CHILD))
}
