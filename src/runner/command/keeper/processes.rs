//! What the system tells of processes.
//!
//! Linux lists each one's children, so a look costs the same however busy the machine is. Elsewhere
//! it takes a scan of all processes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rustix::process::Pid;
use sysinfo::{ProcessRefreshKind, RefreshKind, System};

pub(super) static LISTS_CHILDREN: LazyLock<bool> =
    LazyLock::new(|| Path::new("/proc/thread-self/children").exists());

pub(super) struct Process {
    pub pid: Pid,
    pub resident_bytes: u64,
}

/// All below `root`, parents first.
pub(super) fn descendants(root: Pid) -> Vec<Process> {
    let scan = (!*LISTS_CHILDREN).then(scan);
    let children = |parent: Pid| match &scan {
        Some(all) => all
            .iter()
            .filter(|(_, own, _)| *own == parent)
            .map(|&(pid, _, resident_bytes)| Process { pid, resident_bytes })
            .collect(),
        None => listed_children(parent),
    };
    let (mut found, mut visited) = (children(root), 0);
    while let Some(parent) = found.get(visited) {
        found.extend(children(parent.pid));
        visited += 1;
    }
    found
}

fn listed_children(parent: Pid) -> Vec<Process> {
    let mut children = Vec::new();
    for thread in fs::read_dir(file(parent, "task")).into_iter().flatten().flatten() {
        let list = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        let pids = list.split_whitespace().filter_map(|pid| Pid::from_raw(pid.parse().ok()?));
        children.extend(pids.map(|pid| Process { pid, resident_bytes: resident_bytes(pid) }));
    }
    children
}

/// Each process with its parent and its resident bytes.
fn scan() -> Vec<(Pid, Pid, u64)> {
    let wanted = ProcessRefreshKind::nothing().with_memory().without_tasks();
    let Ok(system) = System::new_with_specifics(RefreshKind::nothing().with_processes(wanted))
    else {
        return Vec::new();
    };
    let pid = |pid: sysinfo::Pid| Pid::from_raw(pid.as_u32() as i32);
    let processes = system.processes().values();
    processes.filter_map(|one| Some((pid(one.pid())?, pid(one.parent()?)?, one.memory()))).collect()
}

pub(super) fn resident_bytes(pid: Pid) -> u64 {
    kibibytes(pid, "status", "VmRSS:").unwrap_or(0)
}

/// Its resident bytes, with those that it shares divided among the sharers. This takes long.
pub(super) fn proportional_bytes(pid: Pid) -> Option<u64> {
    kibibytes(pid, "smaps_rollup", "Pss:")
}

fn kibibytes(pid: Pid, name: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file(pid, name)).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// By Ctrl-Z or SIGSTOP.
pub(super) fn is_suspended(pid: Pid) -> bool {
    let stat = fs::read_to_string(file(pid, "stat")).unwrap_or_default();
    stat.rsplit_once(") ").is_some_and(|(_, fields)| fields.starts_with('T'))
}

/// The pipe that is one of its standard streams.
pub(super) fn pipe(pid: Pid, stream: u8) -> Option<PathBuf> {
    let target = fs::read_link(file(pid, &format!("fd/{stream}"))).ok()?;
    target.to_str()?.starts_with("pipe:").then_some(target)
}

fn file(pid: Pid, name: &str) -> PathBuf {
    format!("/proc/{}/{name}", pid.as_raw_pid()).into()
}
