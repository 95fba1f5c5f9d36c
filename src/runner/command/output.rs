//! Follows what a program prints, in bounded memory.

use crate::problem::exchange::Claim;
use crate::problem::{Instance, reaches, solution};
use crate::runner::Attempt;
use crate::search::{Improvement, Trace};

/// Far above the line of a solution with the most nodes.
const LONGEST_LINE: usize = 1 << 20;
const STDERR_TAIL: usize = 2_000;

pub(super) struct Output<'a> {
    instance: &'a Instance,
    target: Option<f64>,
    /// The line so far, up to the longest.
    line: Vec<u8>,
    stderr: Vec<u8>,
    unreadable: Option<String>,
    trace: Trace,
    /// The last solution, and when it first appeared.
    last: Option<(Claim, Improvement)>,
}

impl<'a> Output<'a> {
    pub(super) fn new(instance: &'a Instance, target: Option<f64>) -> Self {
        Self {
            instance,
            target,
            line: Vec::new(),
            stderr: Vec::new(),
            unreadable: None,
            trace: Trace::default(),
            last: None,
        }
    }

    /// Takes the next bytes of stdout; none mean its end.
    pub(super) fn stdout(&mut self, bytes: &[u8], seconds: f64) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
            self.line.extend(piece.iter().take(LONGEST_LINE - self.line.len()));
            if piece.ends_with(b"\n") || piece.ends_with(b"\r") {
                self.end_line(seconds);
            }
        }
        if bytes.is_empty() {
            self.end_line(seconds);
        }
    }

    pub(super) fn stderr(&mut self, bytes: &[u8]) {
        self.stderr.extend_from_slice(bytes);
        self.stderr.drain(..self.stderr.len().saturating_sub(STDERR_TAIL));
    }

    pub(super) fn has_reached_target(&self) -> bool {
        self.last
            .as_ref()
            .zip(self.target)
            .is_some_and(|((_, found), target)| reaches(found.cost, target))
    }

    pub(super) fn stderr_tail(&self) -> String {
        String::from_utf8_lossy(&self.stderr)
            .trim()
            .replace(|letter: char| letter.is_control() && letter != '\n', " ")
    }

    pub(super) fn last_solution(&mut self) -> Option<Attempt> {
        let (claim, found) = self.last.take()?;
        let remark = claim
            .discrepancy(found.cost)
            .filter(|_| found.cost.is_finite())
            .or_else(|| self.unreadable());
        let attempt = Attempt::checked(
            self.instance,
            claim.allocation,
            std::mem::take(&mut self.trace),
            found,
        );
        Some(Attempt {
            evaluations: claim.evaluations,
            message: attempt.message.clone().or(remark),
            ..attempt
        })
    }

    /// Names a line after the last solution that was meant as one.
    pub(super) fn unreadable(&self) -> Option<String> {
        self.unreadable
            .as_ref()
            .map(|line| format!("this line is not one JSON object with an allocation: {line}"))
    }

    fn end_line(&mut self, seconds: f64) {
        // The run ends at the target, whatever the program prints while it is being stopped.
        if self.has_reached_target() {
            return self.line.clear();
        }
        let (claim, start) = (Claim::parse(&self.line), &self.line[..self.line.len().min(120)]);
        // A line without its end was cut by the kill, which is no fault.
        if self.line.ends_with(b"\n")
            && start.windows(11).any(|word| word == b"allocation\"" || word == b"allocation'")
        {
            self.unreadable =
                claim.is_none().then(|| String::from_utf8_lossy(start).trim().to_owned());
        }
        self.line.clear();
        let Some(claim) = claim else { return };
        let found = match &self.last {
            Some((last, found)) if last.allocation == claim.allocation => *found,
            _ => Improvement {
                evaluations: claim.evaluations,
                seconds,
                cost: solution::check(self.instance, &claim.allocation).unwrap_or(f64::INFINITY),
            },
        };
        if found.cost < self.trace.last().map_or(f64::INFINITY, |best| best.cost) {
            self.trace.push(found);
        }
        self.last = Some((claim, found));
    }
}
