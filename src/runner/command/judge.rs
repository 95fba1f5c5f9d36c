//! Turns how a program ended, and what it said, into a status and a message.

use super::checking::Verdict;
use super::order::{Cause, Ended, Listener, Stream};
use super::output::Output;
use crate::campaign::Terms;
use crate::problem::answer::Form;
use crate::runner::Attempt;
use crate::store::Status;

/// Whether what the program left may count.
pub(super) fn ended_well(ended: &Ended, terms: &Terms) -> bool {
    match ended.cause {
        Cause::Itself => ended.exit().code().is_some_and(|code| terms.exit_codes.contains(&code)),
        Cause::Stopped => true,
        Cause::Memory => false,
    }
}

pub(super) fn judge(ended: &Ended, output: Output, verdict: Option<Verdict>) -> Attempt {
    let (question, was_stopped) = (output.question, ended.cause == Cause::Stopped);
    let is_cut = was_stopped && ended.was_killed() && output.seems_unflushed();
    // A program that was stopped had no chance to print its last lines.
    let unmatched = output.matches.missing().filter(|_| {
        !was_stopped && !output.gives_up() && ended_well(ended, &question.program.terms)
    });
    let last_words = match (&verdict, &unmatched) {
        (_, Some(_)) => [Stream::Stderr, Stream::Stdout].map(|stream| output.tails.of(stream)),
        (Some(Verdict::Rejected(..)), None) => [None, None],
        _ => [output.tails.last_words(), None],
    };
    let lacking = match (&question.instance.checker, question.form()) {
        (Some(_), _) => "the program left no solution for the checker".to_owned(),
        (None, Form::Cost) if output.matches.gives_answers => {
            "the pattern `cost` gave no cost".to_owned()
        }
        (None, Form::Cost) => format!(
            "the program printed no line like {}; to read its log, set `patterns`",
            Form::Cost.example()
        ),
        (None, form) => format!("the program printed no line like {}", form.example()),
    };
    let was_at_target = output.has_enough(ended.seconds);
    let failure = Attempt::without_solution;
    let mut attempt = match (output.into_attempt(verdict), unmatched) {
        (answer, _) if !ended_well(ended, &question.program.terms) => {
            crash(ended, &question.program.terms, answer.is_ok())
        }
        (_, Some(unmatched)) => failure(Status::Error, unmatched),
        (Ok(attempt), None) => attempt,
        (Err(_), None) if was_stopped && was_at_target => failure(
            Status::Error,
            "it was stopped \
            as it stated a cost at the reference, but had not written its solution: write that \
            first, or set `stop_signal`"
                .to_owned(),
        ),
        (Err(unreadable), None) if was_stopped => {
            let mut attempt =
                failure(Status::Timeout, "no solution within the time limit".to_owned());
            attempt.remark(unreadable.unwrap_or_else(|| {
                "if it answers on another signal, set `stop_signal`".to_owned()
            }));
            attempt
        }
        (Err(unreadable), None) => failure(
            Status::Error,
            unreadable.filter(|_| question.instance.checker.is_none()).unwrap_or(lacking),
        ),
    };
    if is_cut && (question.instance.checker.is_none() || attempt.status != Status::Ok) {
        attempt.remark(
            "any output that it had not flushed is lost: flush after each answer, or \
            start it with `stdbuf -oL`"
                .to_owned(),
        );
    }
    if attempt.status != Status::Ok {
        if ended.left_processes {
            attempt
                .remark("it left processes running, which were killed: wait for them".to_owned());
        }
        for words in last_words.into_iter().flatten() {
            attempt.remark(words);
        }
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

fn crash(ended: &Ended, terms: &Terms, had_answered: bool) -> Attempt {
    if ended.cause == Cause::Memory {
        let mebibytes = |bytes: u64| (bytes as f64 / f64::from(1 << 20)).ceil();
        let [most, peak] =
            [terms.memory_bytes.unwrap_or(0), ended.peak_memory_bytes].map(mebibytes);
        let message = format!("it passed its `memory` limit of {most} MiB, with {peak} MiB");
        return Attempt::without_solution(Status::Error, message);
    }
    let status = ended.exit();
    let mut attempt =
        Attempt::without_solution(Status::Error, format!("the program ended with {status}"));
    if let Some(code) = status.code().filter(|_| had_answered) {
        attempt
            .remark(format!("it had answered: if {code} means success, list it in `exit_codes`"));
    } else if ended.got_sigkill() {
        attempt.remark("the system may have run out of memory".to_owned());
    }
    attempt
}
