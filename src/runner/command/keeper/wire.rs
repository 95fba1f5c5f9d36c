//! What hubsweep and a keeper say to each other: JSON after its length, with any open files.

use std::ffi::OsString;
use std::io::{self, IoSlice, IoSliceMut, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use rustix::io::{FdFlags, fcntl_setfd, retry_on_intr};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::campaign::{Placeholders, Program, StopSignal};
use crate::store::Scratch;

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    /// It comes with the program's stdout and stderr.
    Start(Box<Order>),
    /// Send the stop signal now, and kill after this long at the latest.
    Stop(Duration),
    /// A socket that closes without this means that hubsweep has died.
    Dismiss,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::runner::command) struct Order {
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
    pub(in crate::runner::command) fn of(
        program: &Program,
        values: &Placeholders,
        scratch: &Scratch,
    ) -> crate::error::Result<Self> {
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

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Ready,
    Started(u32),
    Ended(Ended),
    Failed(String),
}

/// The figures cover the program and all that it started.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::runner::command) struct Ended {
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
    pub(in crate::runner::command) fn exit(&self) -> ExitStatus {
        ExitStatus::from_raw(self.status)
    }

    pub(in crate::runner::command) fn was_killed(&self) -> bool {
        self.exit().signal().is_some()
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(in crate::runner::command) enum Cause {
    Itself,
    /// Its exit status then says nothing.
    Stopped,
    Memory,
}

pub(super) fn send(
    mut socket: &UnixStream,
    message: &impl Serialize,
    files: &[BorrowedFd],
) -> io::Result<()> {
    let json = serde_json::to_vec(message)?;
    let frame = [&(json.len() as u32).to_le_bytes()[..], &json].concat();
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut attached = SendAncillaryBuffer::new(&mut space);
    if !files.is_empty() {
        attached.push(SendAncillaryMessage::ScmRights(files));
    }
    let sent = retry_on_intr(|| {
        sendmsg(socket, &[IoSlice::new(&frame)], &mut attached, SendFlags::empty())
    })?;
    socket.write_all(&frame[sent..])
}

/// A closed socket is an error.
pub(super) fn receive<T: DeserializeOwned>(
    mut socket: &UnixStream,
) -> io::Result<(T, Vec<OwnedFd>)> {
    let (mut length, mut files) = ([0; 4], Vec::new());
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut attached = RecvAncillaryBuffer::new(&mut space);
    let received = retry_on_intr(|| {
        recvmsg(socket, &mut [IoSliceMut::new(&mut length)], &mut attached, RecvFlags::empty())
    })?;
    for message in attached.drain() {
        if let RecvAncillaryMessage::ScmRights(rights) = message {
            files.extend(rights);
        }
    }
    for file in &files {
        fcntl_setfd(file, FdFlags::CLOEXEC)?;
    }
    socket.read_exact(&mut length[received.bytes..])?;
    let mut json = vec![0; u32::from_le_bytes(length) as usize];
    socket.read_exact(&mut json)?;
    Ok((serde_json::from_slice(&json)?, files))
}

/// Which of the files have something to read, or have closed, within `wait`.
pub(super) fn ready<const N: usize>(
    files: [Option<BorrowedFd>; N],
    wait: Duration,
) -> io::Result<[bool; N]> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut polled: Vec<PollFd> =
        files.iter().flatten().map(|&file| PollFd::from_borrowed_fd(file, PollFlags::IN)).collect();
    match poll(&mut polled, Timespec::try_from(wait).ok().as_ref()) {
        Ok(_) | Err(rustix::io::Errno::INTR) => {}
        Err(cause) => return Err(cause.into()),
    }
    let mut events = polled.iter().map(|file| !file.revents().is_empty());
    Ok(files.map(|file| file.is_some() && events.next() == Some(true)))
}
