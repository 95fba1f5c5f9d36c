//! Turns how a program ended, and what it said, into a status and a message.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::SystemTime;

use super::keeper::{Cause, Ended};
use super::output::Output;
use crate::campaign::Terms;
use crate::problem::answer::{Claim, Sighting};
use crate::runner::Attempt;
use crate::store::Status;

/// Of a longer `{solution}` the end is read.
const LONGEST_FILE: u64 = 16 << 20;

/// Takes the answer in `{solution}` as if it had been printed last, at the time that it was
/// written.
pub(super) fn read_solution(path: &Path, started: SystemTime, ended: &Ended, output: &mut Output) {
    // Opening a named pipe would wait for ever.
    let Some(metadata) = path.metadata().ok().filter(|metadata| metadata.is_file()) else { return };
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|mut file| {
        std::io::Seek::seek_relative(
            &mut file,
            metadata.len().saturating_sub(LONGEST_FILE) as i64,
        )?;
        file.read_to_end(&mut bytes)
    });
    // A file server's clock may be off, so a time outside the run is not believed.
    let written = metadata.modified().ok().and_then(|time| time.duration_since(started).ok());
    let seconds = written.map_or(ended.seconds, |time| time.as_secs_f64().min(ended.seconds));
    let text = String::from_utf8_lossy(&bytes);
    let fault = match read {
        Ok(_) if text.trim().is_empty() => return,
        Ok(_) if output.stdout.feed_file(&bytes, seconds) => return,
        Ok(_) => match Claim::of_file(&text, output.stdout.form()) {
            Ok(claim) => return output.stdout.note(Sighting::Answer(claim), seconds),
            Err(error) => error.message().to_owned(),
        },
        Err(cause) => cause.to_string(),
    };
    output.stdout.note(Sighting::Unreadable(format!("{{solution}}: {fault}")), seconds);
}

pub(super) fn judge(ended: &Ended, terms: &Terms, output: Output) -> Attempt {
    let (failure, status) = (Attempt::without_solution, ExitStatus::from_raw(ended.status));
    let (last_words, was_stopped) = (output.last_words(), ended.cause == Cause::Stopped);
    let example = output.stdout.form().example();
    let is_cut = was_stopped && status.signal().is_some() && output.seems_unflushed();
    let is_accepted = status.code().is_some_and(|code| terms.exit_codes.contains(&code));
    let mut attempt = match output.into_attempt() {
        _ if ended.cause == Cause::Memory => {
            let mebibytes = |bytes: u64| (bytes as f64 / f64::from(1 << 20)).ceil();
            let [most, peak] =
                [terms.memory_bytes.unwrap_or(0), ended.peak_memory_bytes].map(mebibytes);
            failure(
                Status::Error,
                format!("it passed its `memory` limit of {most} MiB, with {peak} MiB"),
            )
        }
        answer if !was_stopped && !is_accepted => {
            let mut attempt = failure(Status::Error, format!("the program ended with {status}"));
            if let Some(code) = status.code().filter(|_| answer.is_ok()) {
                attempt.remark(format!(
                    "it had answered: if {code} means success, list it in `exit_codes`"
                ));
            } else if status.signal() == Some(rustix::process::Signal::KILL.as_raw()) {
                attempt.remark("the system may have run out of memory".to_owned());
            }
            attempt
        }
        Ok(attempt) => attempt,
        Err(unreadable) if was_stopped => {
            let mut attempt =
                failure(Status::Timeout, "no solution within the time limit".to_owned());
            attempt.remark(unreadable.unwrap_or_else(|| {
                "if it answers on another signal, set `stop_signal`".to_owned()
            }));
            attempt
        }
        Err(unreadable) => {
            let silence = || format!("the program printed no line like {example}");
            failure(Status::Error, unreadable.unwrap_or_else(silence))
        }
    };
    if is_cut {
        attempt.remark(
            "any output that it had not flushed is lost: flush after each answer".to_owned(),
        );
    }
    if attempt.status != Status::Ok {
        if ended.left_processes {
            attempt
                .remark("it left processes running, which were killed: wait for them".to_owned());
        }
        last_words.into_iter().for_each(|words| attempt.remark(words));
    }
    for point in &mut attempt.trace {
        point.seconds = point.seconds.min(ended.seconds);
    }
    Attempt {
        seconds: ended.seconds,
        cpu_seconds: ended.cpu_seconds,
        peak_memory_bytes: Some(ended.peak_memory_bytes),
        ..attempt
    }
}
