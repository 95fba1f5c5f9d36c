//! The answers on one stream of a program, priced by the plain evaluator as they come.

use crate::problem::answer::{Claim, Form, Scanner, Sighting};
use crate::problem::{Goal, InstanceData, Target};
use crate::runner::Attempt;
use crate::search::{Improvement, Trace};
use crate::store::{Account, Status};

/// How to read a program's answers.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub instance: &'a dyn InstanceData,
    pub goal: Goal,
    pub target: Option<Target>,
    pub first_node: usize,
}

pub(super) struct Answers<'a> {
    question: Question<'a>,
    scanner: Scanner,
    trace: Trace,
    /// The answer that counts, and when it first appeared. If it is no solution, its cost is
    /// infinite.
    last: Option<(Claim, Improvement)>,
    /// What came after it, and was meant as an answer.
    unreadable: Option<String>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(question: Question<'a>) -> Self {
        let (scanner, trace) = (Scanner::new(question.instance.answer_form()), Trace::default());
        Self { question, scanner, trace, last: None, unreadable: None }
    }

    /// Takes the next bytes; none mean the end.
    pub(super) fn feed(&mut self, bytes: &[u8], seconds: f64) {
        let sightings =
            if bytes.is_empty() { self.scanner.finish() } else { self.scanner.feed(bytes) };
        for sighting in sightings {
            self.note(sighting, seconds);
        }
    }

    /// Takes a whole file, and says whether it held anything like an answer.
    pub(super) fn feed_file(&mut self, bytes: &[u8], seconds: f64) -> bool {
        let sightings = Scanner::all_in(bytes, self.form());
        let is_any = !sightings.is_empty();
        for sighting in sightings {
            self.note(sighting, seconds);
        }
        is_any
    }

    pub(super) fn note(&mut self, sighting: Sighting, seconds: f64) {
        match sighting {
            // The run ends at the target, whatever the program prints while it is being stopped.
            _ if self.has_reached_target() => {}
            Sighting::Unreadable(text) => self.unreadable = Some(text),
            // "None found" takes back no solution.
            Sighting::Answer(claim) if claim.numbers.is_empty() && self.has_solution() => {}
            Sighting::Answer(claim) => self.accept(claim, seconds),
        }
    }

    fn accept(&mut self, claim: Claim, seconds: f64) {
        let found = match &self.last {
            Some((last, found)) if last.numbers == claim.numbers => *found,
            _ => Improvement { evaluations: claim.evaluations, seconds, cost: self.price(&claim) },
        };
        if found.cost < self.best_cost() {
            self.trace.push(found);
        }
        (self.last, self.unreadable) = (Some((claim, found)), None);
    }

    fn price(&self, claim: &Claim) -> f64 {
        let check = self.question.instance.check(claim, self.question.first_node);
        check.map_or(f64::INFINITY, |(cost, _)| cost)
    }

    pub(super) fn form(&self) -> Form {
        self.question.instance.answer_form()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.last.is_none()
    }

    fn has_solution(&self) -> bool {
        self.last.as_ref().is_some_and(|(claim, _)| !claim.numbers.is_empty())
    }

    /// Infinite if no answer was feasible.
    pub(super) fn best_cost(&self) -> f64 {
        self.trace.last().map_or(f64::INFINITY, |best| best.cost)
    }

    pub(super) fn has_reached_target(&self) -> bool {
        let cost = self.last.as_ref().map(|(_, found)| found.cost);
        cost.zip(self.question.target)
            .is_some_and(|(cost, target)| cost.is_finite() && target.is_reached_by(cost))
    }

    pub(super) fn unreadable(&self) -> Option<String> {
        let text = self.unreadable.as_ref()?;
        Some(format!(
            "this is not one JSON object like {}, or it was cut short: {text}",
            self.form().example()
        ))
    }

    /// The last answer, checked. `best_elsewhere` is the lowest cost on the other stream.
    pub(super) fn into_attempt(mut self, best_elsewhere: f64) -> Option<Attempt> {
        let (claim, found) = self.last.take()?;
        let Question { instance, goal, first_node, .. } = self.question;
        let (best, counts_from) = (self.best_cost(), instance.counts_from(&claim));
        let unreadable = self.unreadable();
        let mut attempt = if claim.numbers.is_empty() {
            Attempt::without_solution(
                Status::Infeasible,
                "it says that it found no solution".into(),
            )
        } else {
            Attempt::checked(instance.check(&claim, first_node), self.trace, found)
        };
        let is_better = |cost: f64| cost < found.cost * (1.0 - 1e-9);
        if attempt.status != Status::Ok && counts_from.is_some_and(|first| first != first_node) {
            let first = 1 - first_node;
            attempt.remark(format!(
                "it seems to count nodes from {first}: set `first_node = {first}`"
            ));
        } else if is_better(best) {
            attempt.remark(format!(
                "the last answer counts, but an earlier one was better, at {best:.2}: print the \
                 best one last"
            ));
        } else if is_better(best_elsewhere) {
            attempt.remark(format!(
                "an answer on stderr was better, at {best_elsewhere:.2}: print it on stdout"
            ));
        }
        let discrepancy = claim.discrepancy(found.cost, goal).filter(|_| found.cost.is_finite());
        for remark in discrepancy.into_iter().chain(unreadable) {
            attempt.remark(remark);
        }
        let account = Account { claims: claim.figures, counts_from, ..Account::default() };
        Some(Attempt { evaluations: claim.evaluations, account, ..attempt })
    }
}
