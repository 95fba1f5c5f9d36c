//! Follows what a program prints, in bounded memory.

use super::answers::{Answers, Question};
use super::log::Transcript;
use crate::runner::Attempt;

const TAIL_BYTES: usize = 2_000;

/// The smallest buffer that a runtime keeps in front of a pipe.
const BLOCK_BYTES: usize = 4_096;

#[derive(Clone, Copy)]
pub(super) enum Stream {
    Stdout,
    Stderr,
}

pub(super) struct Output<'a> {
    pub transcript: Transcript,
    pub stdout: Answers<'a>,
    stderr: Answers<'a>,
    tails: [Vec<u8>; 2],
    stdout_bytes: usize,
    /// Whether stdout has only ever come in blocks of many lines.
    came_in_blocks: bool,
}

impl<'a> Output<'a> {
    pub(super) fn new(question: Question<'a>) -> Self {
        Self {
            transcript: Transcript::default(),
            stdout: Answers::new(question),
            stderr: Answers::new(question),
            tails: Default::default(),
            stdout_bytes: 0,
            came_in_blocks: true,
        }
    }

    /// Takes the next bytes of a stream; none mean its end.
    pub(super) fn feed(&mut self, stream: Stream, bytes: &[u8], seconds: f64) {
        self.transcript.push(bytes);
        let tail = &mut self.tails[stream as usize];
        tail.extend_from_slice(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
        match stream {
            Stream::Stdout => {
                let is_block = || {
                    bytes.len() >= BLOCK_BYTES && memchr::memchr_iter(b'\n', bytes).nth(1).is_some()
                };
                self.came_in_blocks = self.came_in_blocks && (bytes.is_empty() || is_block());
                self.stdout_bytes += bytes.len();
                self.stdout.feed(bytes, seconds);
            }
            Stream::Stderr => self.stderr.feed(bytes, seconds),
        }
    }

    /// Answers on stderr count only if stdout has none.
    fn counts_stderr(&self) -> bool {
        self.stdout.is_empty()
    }

    pub(super) fn has_reached_target(&self) -> bool {
        if self.counts_stderr() { &self.stderr } else { &self.stdout }.has_reached_target()
    }

    /// Whether stdout looks as if only full buffers got out, if any.
    pub(super) fn seems_unflushed(&self) -> bool {
        let answers_elsewhere =
            self.stdout_bytes == 0 && !(self.stdout.is_empty() && self.stderr.is_empty());
        !answers_elsewhere && (self.came_in_blocks || self.stdout_bytes.is_multiple_of(BLOCK_BYTES))
    }

    /// The end of stderr, or else of stdout, after the stream's name.
    pub(super) fn last_words(&self) -> Option<String> {
        let words = |stream: Stream, name: &str| {
            let text = String::from_utf8_lossy(&self.tails[stream as usize]);
            let plain = anstream::adapter::strip_str(&text).to_string();
            let plain =
                plain.trim().replace(|letter: char| letter.is_control() && letter != '\n', " ");
            (!plain.is_empty()).then(|| format!("{name}: {plain}"))
        };
        words(Stream::Stderr, "stderr").or_else(|| words(Stream::Stdout, "stdout"))
    }

    /// The answer that counts; or else what could not be read as one.
    pub(super) fn into_attempt(self) -> Result<Attempt, Option<String>> {
        let unreadable = self.stdout.unreadable().or_else(|| self.stderr.unreadable());
        let (counted, other) = if self.counts_stderr() {
            (self.stderr, self.stdout)
        } else {
            (self.stdout, self.stderr)
        };
        let mut attempt = counted.into_attempt(other.best_cost()).ok_or(unreadable)?;
        if let Some(lost) = other.unreadable().filter(|_| other.is_empty()) {
            attempt.remark(lost);
        }
        Ok(attempt)
    }
}
