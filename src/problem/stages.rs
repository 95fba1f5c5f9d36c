//! The seam between the problems and the machinery that runs and reports them.

use std::any::Any;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use super::answer::{Claim, Form};
use super::read::ReferenceTable;
use super::{Format, Reference, Rejection, Solution, hub};
use crate::digest::{Hasher, Id};
use crate::error::{Error, Result};

/// How to get an instance.
pub(crate) trait InstanceSpec: Send + Sync {
    /// Reads and checks it.
    fn load(&self) -> Result<(InstanceInfo, Arc<dyn InstanceData>)>;

    /// Whether the user's file at `path` is one that it reads.
    fn reads(&self, path: &Path) -> bool;

    fn possible_references(&self) -> RangeInclusive<f64>;

    /// Its row in the user's table, where the campaign calls it `name`.
    fn reference_in(&self, table: &ReferenceTable, name: &str) -> Result<Option<Reference>>;

    fn published_reference(&self) -> Option<Reference> {
        None
    }

    /// Says so if it would have a published reference but for some fault.
    fn why_no_reference(&self, _name: &str) -> Option<String> {
        None
    }
}

/// Small enough to keep for every instance.
#[derive(Clone)]
pub(crate) struct InstanceInfo {
    /// As campaigns name it.
    pub problem: &'static str,
    /// The hash of its content.
    pub id: Id,
    /// Larger instances are expected to take longer.
    pub size: usize,
    /// The room that it takes while it has runs.
    pub bytes: usize,
    pub reading: Reading,
    pub(super) hub: Option<hub::Info>,
}

/// What was made of the data, for the user to check.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    /// The layout, the size and the factors, in one line.
    pub summary: String,
    pub doubts: Vec<String>,
}

impl InstanceInfo {
    pub(crate) fn nodes(&self) -> Option<usize> {
        self.hub.is_some().then_some(self.size)
    }

    /// Whether its data can tell what a solution costs, rather than take a program's word.
    pub(crate) fn has_evaluator(&self) -> bool {
        self.hub.is_some()
    }

    /// `None` unless it is a hub problem.
    pub(crate) fn allocation(&self) -> Option<hub::Allocation> {
        Some(self.hub.as_ref()?.spec.problem.allocation())
    }

    /// Refuses a format that it cannot be written in, or warns of what a solver may get wrong.
    pub(crate) fn check_format(&self, format: Format) -> Result<Option<String>> {
        match &self.hub {
            _ if format == Format::Instance => Ok(None),
            Some(hub) => hub.check_milp(),
            None => Err(Error::new(format!("hubsweep cannot make a MILP of `{}`", self.problem))
                .help("use {instance}, which is the file itself")),
        }
    }

    /// Adds what a report shows of it besides what is in its hash.
    pub(crate) fn stamp(&self, hasher: Hasher) -> Hasher {
        let hasher = hasher.text(&self.reading.summary);
        self.hub.iter().fold(hasher, |hasher, hub| hub.sites.stamp(hasher))
    }
}

impl dyn InstanceData {
    /// `None` unless it is a hub problem.
    pub(crate) fn into_hub(self: Arc<Self>) -> Option<Arc<hub::Instance>> {
        (self as Arc<dyn Any + Send + Sync>).downcast().ok()
    }
}

/// The content of an instance. The methods in `search` know its true type.
pub(crate) trait InstanceData: Any + Send + Sync {
    /// For an external program, in a format that [`InstanceInfo::check_format`] has allowed.
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()>;

    /// The user's file, if that is just what [`write`](Self::write) gives.
    fn source(&self) -> Option<&Path> {
        None
    }

    /// How an external program states a solution.
    fn answer_form(&self) -> Form;

    /// The cost of a feasible solution, whose author counts nodes from `first_node`.
    fn check(&self, claim: &Claim, first_node: usize) -> Result<(f64, Solution), Rejection>;

    /// The number that the first node seems to have in the claim.
    fn counts_from(&self, _claim: &Claim) -> Option<usize> {
        None
    }
}
