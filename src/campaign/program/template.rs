//! An argument of a command, cut into its text and its placeholders.

use crate::error::{Error, Result};

pub(super) enum Piece {
    Text(String),
    Placeholder(String),
}

/// Only `{word}` is a placeholder, so JSON and a shell's `${VARIABLE}` pass; `{{word}}` is
/// `{word}`.
pub(super) fn pieces(argument: &str, known: &[&str]) -> Result<Vec<Piece>> {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && word.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), argument);
    while let Some((before, after)) = rest.split_once('{') {
        text.push_str(before);
        let escaped = after
            .strip_prefix('{')
            .and_then(|inner| inner.split_once("}}"))
            .filter(|(word, _)| is_word(word));
        rest = match (escaped, after.split_once('}')) {
            (Some((word, tail)), _) => {
                text.extend(["{", word, "}"]);
                tail
            }
            (None, Some((word, tail))) if known.contains(&word) => {
                pieces.extend([
                    Piece::Text(std::mem::take(&mut text)),
                    Piece::Placeholder(word.to_owned()),
                ]);
                tail
            }
            (None, Some((word, _))) if is_word(word) && !text.ends_with('$') => {
                return Err(Error::new(format!("unknown placeholder {{{word}}}"))
                    .suggest(word, known)
                    .help(format!("write {{{{{word}}}}} to pass the braces on")));
            }
            _ => {
                text.push('{');
                after
            }
        };
    }
    pieces.push(Piece::Text(text + rest));
    Ok(pieces)
}
