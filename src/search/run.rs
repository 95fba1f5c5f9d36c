//! One run as its method sees it: parameters, random numbers, the budget, and the best so far.

use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicBool;

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::budget::Meter;
use super::state::State;
use super::{Bounds, Budget, Improvement, Method, Model, Proof, Settings, Trace, Value};
use crate::problem::hub::{Evaluation, Instance, single};
use crate::problem::reaches;

/// The run is over: its budget is spent, its reference reached, or the user interrupted it.
/// Pass it on with `?`.
#[derive(Debug)]
pub struct Stop(pub(super) ());

/// All that decides a run, besides its method.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub budget: &'a Budget,
    /// The reference, if the budget stops at it.
    pub target: Option<f64>,
    pub stream: [u8; 32],
    pub interrupt: &'a AtomicBool,
    /// Told whenever the bound or the best cost of an exact method moves.
    pub listener: Option<&'a (dyn Fn(Bounds) + Sync + RefUnwindSafe)>,
}

pub(crate) struct Found {
    /// Empty if the method met no feasible solution.
    pub allocation: Vec<usize>,
    pub evaluations: u64,
    pub seconds: f64,
    pub trace: Trace,
    pub proof: Option<Proof>,
}

/// Makes one run, or the part of it before an interrupt.
pub(crate) fn search(method: &dyn Method, task: Task) -> Found {
    let mut run = Run::start(task);
    loop {
        let before = run.meter.evaluations();
        let ended_itself = method.search(&mut run).is_ok();
        // A pass that spends nothing would repeat for ever.
        if !(ended_itself && run.restarts && run.meter.evaluations() > before) {
            break;
        }
    }
    let Run { meter, best, trace, proof, .. } = run;
    Found {
        allocation: best,
        evaluations: meter.evaluations(),
        seconds: meter.seconds(),
        trace,
        proof,
    }
}

/// What a [`Method`] works with.
pub struct Run<'a> {
    pub(super) model: &'a Model,
    pub(super) rng: Xoshiro256PlusPlus,
    settings: &'a Settings,
    meter: Meter<'a>,
    target: Option<f64>,
    best_cost: f64,
    best: Vec<usize>,
    trace: Trace,
    proof: Option<Proof>,
    restarts: bool,
    listener: Option<&'a (dyn Fn(Bounds) + Sync + RefUnwindSafe)>,
}

impl<'a> Run<'a> {
    pub(super) fn start(task: Task<'a>) -> Self {
        Self {
            model: task.model,
            settings: task.settings,
            rng: Xoshiro256PlusPlus::from_seed(task.stream),
            meter: Meter::start(task.budget, task.model.nodes(), task.interrupt),
            target: task.target,
            best_cost: f64::INFINITY,
            best: Vec::new(),
            trace: Trace::default(),
            proof: None,
            restarts: task.budget.restarts(),
            listener: task.listener,
        }
    }

    /// The problem to solve.
    pub fn instance(&self) -> &'a Instance {
        &self.model.instance
    }

    /// The value of a [`Parameter::integer`](super::Parameter::integer). Panics if there is none of
    /// that name.
    pub fn integer(&self, name: &str) -> usize {
        match self.settings.get(name) {
            Some(Value::Integer(value)) => *value as usize,
            _ => undeclared("integer", name),
        }
    }

    /// The value of a [`Parameter::number`](super::Parameter::number). Panics if there is none of
    /// that name.
    pub fn number(&self, name: &str) -> f64 {
        match self.settings.get(name) {
            Some(Value::Number(value)) => *value,
            _ => undeclared("number", name),
        }
    }

    /// The value of a [`Parameter::choice`](super::Parameter::choice). Panics if there is none of
    /// that name.
    pub fn choice(&self, name: &str) -> &'a str {
        match self.settings.get(name) {
            Some(Value::Text(value)) => value,
            _ => undeclared("choice", name),
        }
    }

    /// A uniform number from 0 to `bound - 1`, from the run's own stream. Panics if `bound` is 0.
    #[inline]
    pub fn random_below(&mut self, bound: usize) -> usize {
        assert!(bound > 0, "random_below(0)");
        // Twice as fast as `random_range`; the bias is below `bound` in 2^64.
        ((u128::from(self.rng.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A uniform number from 0 up to, but never, 1, from the run's own stream.
    #[inline]
    pub fn random_unit(&mut self) -> f64 {
        self.rng.random()
    }

    /// Prices an allocation (the hub of each node) in O(n²), and keeps it if it is the best
    /// feasible one so far. This counts as one evaluation.
    ///
    /// Panics unless the allocation has one entry for each node, each of them a node.
    pub fn evaluate(&mut self, allocation: &[usize]) -> Result<Evaluation, Stop> {
        // The caller may take any time between two calls, so the clock is read at each.
        if self.meter.evaluations() > 0 {
            self.meter.check(1)?;
        }
        self.meter.spend(1)?;
        let evaluation = single::evaluate(self.instance(), allocation)
            .unwrap_or_else(|violation| panic!("{violation}"));
        if evaluation.feasible && evaluation.cost < self.best_cost {
            self.keep(evaluation.cost, allocation.iter().copied())?;
        }
        Ok(evaluation)
    }

    /// Pays for `count` evaluations that the method is about to make by its own means, and looks
    /// at the budget. Call it at least every few milliseconds.
    pub fn count(&mut self, count: u64) -> Result<(), Stop> {
        self.meter.check(count)?;
        self.meter.spend(count)
    }

    /// As [`count`](Self::count), for evaluations too quick to read the clock after each.
    #[inline]
    pub(super) fn spend(&mut self, count: usize) -> Result<(), Stop> {
        self.meter.spend(count as u64)
    }

    /// Looks at the clock now and then, in a long loop whose steps are no evaluations.
    #[inline]
    pub(super) fn check_in(&mut self, step: usize) -> Result<(), Stop> {
        if step % 16 == 15 { self.meter.check(0) } else { Ok(()) }
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.meter.evaluations()
    }

    /// Keeps the state's solution if it is the best feasible one so far.
    #[inline]
    pub(super) fn offer(&mut self, state: &State) -> Result<(), Stop> {
        if state.cost() < self.best_cost - self.model.noise && state.is_feasible() {
            self.keep(state.cost(), state.allocation())?;
        }
        Ok(())
    }

    /// Whether the budget is to be used up, even after the method's own rule has ended it.
    pub(super) fn restarts(&self) -> bool {
        self.restarts
    }

    /// Ends the run, as nothing is left to find.
    pub(super) fn finish(&mut self) -> Stop {
        self.meter.stop()
    }

    /// Empty while there is no feasible solution.
    pub(super) fn best(&self) -> &[usize] {
        &self.best
    }

    /// Makes this the best solution, at its plain cost, whatever incremental costs have said.
    pub(super) fn insist_on(&mut self, cost: f64, allocation: &[usize]) -> Result<(), Stop> {
        if self.best == allocation {
            self.best_cost = cost;
            return Ok(());
        }
        self.keep(cost, allocation.iter().copied())
    }

    /// No solution costs less than `bound`, which is infinite if there is none.
    pub(super) fn raise_bound(&mut self, bound: f64) {
        let proof =
            self.proof.get_or_insert(Proof { bound: Some(0.0), tree_nodes: 0, given_up: false });
        if proof.bound.is_some_and(|known| bound > known) {
            proof.bound = bound.is_finite().then_some(bound);
            self.tell_listener();
        }
    }

    pub(super) fn tree_nodes(&self) -> u64 {
        self.proof.map_or(0, |proof| proof.tree_nodes)
    }

    pub(super) fn count_tree_node(&mut self) {
        self.proof.iter_mut().for_each(|proof| proof.tree_nodes += 1);
    }

    pub(super) fn give_up_proof(&mut self) {
        self.proof.iter_mut().for_each(|proof| proof.given_up = true);
    }

    fn tell_listener(&self) {
        if let Some((listener, proof)) = self.listener.zip(self.proof) {
            listener(Bounds {
                seconds: self.meter.seconds(),
                best: self.best_cost.is_finite().then_some(self.best_cost),
                proof,
            });
        }
    }

    fn keep(&mut self, cost: f64, allocation: impl Iterator<Item = usize>) -> Result<(), Stop> {
        self.best_cost = cost;
        self.best.clear();
        self.best.extend(allocation);
        self.trace.push(Improvement {
            evaluations: Some(self.meter.evaluations()),
            seconds: self.meter.seconds(),
            cost,
        });
        self.tell_listener();
        // The incremental cost only suggests a hit; a run that stopped on a false one would be
        // wrong.
        let is_hit = |target| {
            reaches(cost, target)
                && single::check(&self.model.instance, &self.best)
                    .is_ok_and(|plain| reaches(plain, target))
        };
        if self.target.is_some_and(is_hit) { Err(self.meter.stop()) } else { Ok(()) }
    }
}

fn undeclared(kind: &str, name: &str) -> ! {
    panic!("the method reads the {kind} parameter `{name}`, which it does not declare")
}
