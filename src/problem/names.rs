//! The names of instances, such as `AP50LT` and `synthetic100T-s7`, in both directions.

use super::generate::Generator;
use super::{MAX_NODES, Problem, Recipe, Source, Tightness, ap};

impl Recipe {
    /// The source's name, which shows only the letters that matter to the problem.
    pub(crate) fn base_name(&self) -> String {
        let letters = |fixed: Tightness, capacity: Tightness| {
            let fixed = if self.problem.has_fixed_costs() { fixed.letter() } else { "" };
            let capacity = if self.problem.has_capacities() { capacity.letter() } else { "" };
            format!("{fixed}{capacity}")
        };
        match &self.source {
            Source::Ap(member) => {
                format!("AP{}{}", member.nodes, letters(member.fixed, member.capacity))
            }
            Source::Generated(made) => format!(
                "synthetic{}{}-s{}",
                made.nodes,
                letters(made.fixed, made.capacity),
                made.seed
            ),
            Source::File { path, .. } | Source::Csv { nodes: path, .. } => {
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
            }
        }
    }

    /// The recipe of an AP or synthetic instance, from its name in the tables.
    ///
    /// Unless `problem` is given, the name's letters and its `-p3` tell it.
    pub(crate) fn named(name: &str, problem: Option<Problem>, hubs: Option<usize>) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let (name, hubs) = match name.split_once("-P") {
            Some((name, count)) => (
                name,
                Some(
                    count
                        .parse()
                        .ok()
                        .filter(|&count| count > 0 && hubs.is_none_or(|hubs| hubs == count))?,
                ),
            ),
            None => (&*name, hubs),
        };
        let (name, seed) =
            name.split_once("-S").map_or((name, None), |(name, seed)| (name, Some(seed)));
        let stem = name.trim_end_matches(['L', 'T']);
        let letters: Vec<Tightness> = name[stem.len()..]
            .chars()
            .map(|letter| if letter == 'T' { Tightness::Tight } else { Tightness::Loose })
            .collect();
        let (implied, fixed, capacity) = match letters[..] {
            [fixed, capacity] => (Problem::Csahlp, fixed, capacity),
            [only] if problem != Some(Problem::Csahlp) => {
                (if hubs.is_some() { Problem::Csaphmp } else { Problem::Usahlp }, only, only)
            }
            [] if problem.map_or(hubs.is_some(), |problem| problem == Problem::Usaphmp) => {
                (Problem::Usaphmp, Tightness::Loose, Tightness::Loose)
            }
            _ => return None,
        };
        let source = if let Some(nodes) = stem.strip_prefix("AP") {
            let nodes =
                nodes.parse().ok().filter(|nodes| ap::SIZES.contains(nodes) && seed.is_none())?;
            Source::Ap(ap::Member { nodes, fixed, capacity })
        } else {
            let nodes = stem
                .strip_prefix("SYNTHETIC")?
                .parse()
                .ok()
                .filter(|nodes| (1..=MAX_NODES).contains(nodes))?;
            Source::Generated(Generator {
                nodes,
                fixed,
                capacity,
                seed: seed.map_or(Some(1), |seed| seed.parse().ok())?,
            })
        };
        Some(Self::new(source, problem.unwrap_or(implied), hubs))
    }
}
