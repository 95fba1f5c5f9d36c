//! Tells the files that a program writes from those that it reads, while it runs.
//!
//! Both are tracked, as both are named. A file is the program's output if it appears during the
//! sitting, changes in the first run, or changes again and again. Any other change is an edit,
//! which the report then finds.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::Observer;
use crate::campaign::{Fingerprints, MethodEntry, Stamp, Survey, Tracked, Written};
use crate::problem::answer::{Form, Scanner, Sighting};

/// Looking takes one part in this many of the time, besides after the first run and the last.
const RARITY: u32 = 50;

pub(super) struct Watch<'a> {
    method: &'a MethodEntry,
    known_outputs: &'a Written,
    pub fingerprints: Fingerprints,
    runs: usize,
    runs_left: AtomicUsize,
    state: Mutex<State>,
}

struct State {
    /// With the number of changes.
    stamps: HashMap<String, (Option<Stamp>, usize)>,
    outputs: BTreeMap<String, Output>,
    /// `None` before the first look.
    next_look: Option<Instant>,
}

struct Output {
    /// Whether it was there before, and might have been an input.
    is_doubtful: bool,
    holds_an_answer: bool,
}

impl<'a> Watch<'a> {
    pub(super) fn start(method: &'a MethodEntry, runs: usize, known_outputs: &'a Written) -> Self {
        let survey = if runs > 0 { method.survey() } else { Survey::default() };
        let stamp = |file: &Tracked| (file.name.clone(), (Stamp::of(&file.path).ok(), 0));
        let stamps = survey.files.iter().map(stamp).collect();
        let state = Mutex::new(State { stamps, outputs: BTreeMap::new(), next_look: None });
        Self {
            method,
            known_outputs,
            fingerprints: survey.fingerprints(),
            runs,
            runs_left: runs.into(),
            state,
        }
    }

    /// The files that are newly found to be output.
    pub(super) fn after_a_run(&self) -> Vec<String> {
        if self.fingerprints.is_empty() {
            return Vec::new();
        }
        let is_last = self.runs_left.fetch_sub(1, Relaxed) == 1;
        let state = if is_last { self.state.lock().ok() } else { self.state.try_lock().ok() };
        let started = Instant::now();
        let Some(mut state) =
            state.filter(|state| is_last || state.next_look.is_none_or(|next| started >= next))
        else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for file in self.method.survey().files {
            if let Some(output) = self.as_output(&file, &mut state) {
                state.outputs.insert(file.name.clone(), output);
                found.push(file.name);
            }
        }
        state.next_look = Some(Instant::now() + started.elapsed() * RARITY);
        found
    }

    fn as_output(&self, file: &Tracked, state: &mut State) -> Option<Output> {
        if state.outputs.contains_key(&file.name) {
            return None;
        }
        if file.is_our_log() {
            return Some(Output { is_doubtful: false, holds_an_answer: false });
        }
        let mut is_doubtful = false;
        if let Some((stamp, changes)) = state.stamps.get_mut(&file.name) {
            let now = Stamp::of(&file.path).ok();
            if std::mem::replace(stamp, now) == now {
                return None;
            }
            *changes += 1;
            let is_known = self.known_outputs.contains_key(&file.name);
            if !is_known && (file.is_code() || state.next_look.is_some() && *changes == 1) {
                return None;
            }
            is_doubtful = !is_known;
        }
        Some(Output { is_doubtful, holds_an_answer: holds_an_answer(file) })
    }

    pub(super) fn tell(&self, observer: &mut dyn Observer, is_parallel: bool) {
        let (name, state) =
            (&self.method.name, self.state.lock().unwrap_or_else(PoisonError::into_inner));
        for (file, _) in state.outputs.iter().filter(|(_, output)| output.is_doubtful).take(5) {
            observer.note(&format!(
                "{file} changed while `{name}` ran, so it is taken for its output and not tracked"
            ));
        }
        if let Some((file, _)) = state
            .outputs
            .iter()
            .find(|(_, output)| output.holds_an_answer && is_parallel && self.runs > 1)
        {
            observer.warn(&format!(
                "method `{name}` writes answers to {file}, which runs in parallel share: if it \
                 reads that file back, a run may show another's result. Use {{solution}} or \
                 {{workdir}}"
            ));
        }
    }
}

/// Whether it is nothing but one answer, as a file that a wrapper prints is, and a log is not.
fn holds_an_answer(file: &Tracked) -> bool {
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(&file.path).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes));
    read.is_ok()
        && bytes.trim_ascii().starts_with(b"{")
        && Form::ALL
            .iter()
            .any(|&form| matches!(Scanner::all_in(&bytes, form)[..], [Sighting::Answer(_)]))
}
