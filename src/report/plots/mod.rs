//! The figures, as SVG. Each kind shows a bounded part of the campaign, however large that is.

mod axis;
mod canvas;
mod curves;
mod effects;
mod map;
mod proofs;
mod race;
mod spread;

use serde::Serialize;

use super::Analysis;
use crate::error::Result;

#[derive(Serialize)]
pub(super) struct Figure {
    pub section: Section,
    /// Its name in `plots/`.
    pub file: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Section {
    Tuning,
    Performance,
    Proofs,
    Parameters,
    Networks,
}

pub(super) fn draw_all(analysis: &Analysis) -> Result<Vec<Figure>> {
    let mut figures = Vec::from_iter(race::progress(analysis)?);
    if analysis.census.ok == 0 {
        return Ok(figures);
    }
    figures.push(spread::gaps(analysis)?);
    figures.extend(curves::all(analysis)?);
    figures.extend(proofs::over_time(analysis)?);
    figures.extend(effects::all(analysis)?);
    figures.extend(map::all(analysis)?);
    Ok(figures)
}

/// "The 7 leading configs of 500 are shown. ", if some are left out.
fn shown(analysis: &Analysis, most: usize) -> String {
    let all = analysis.configs.len();
    if all > most {
        format!(" The {most} leading configs of {all} are shown.")
    } else {
        String::new()
    }
}

/// The lowest and the highest of the finite values.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values
        .filter(|value| value.is_finite())
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 0.0))
}
