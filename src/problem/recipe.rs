//! How to make an instance: a source of numbers, the problem to pose on them, and overrides.

use std::path::{Path, PathBuf};

use super::generate::Generator;
use super::read::{self, DecimalMark, Layout, Parts};
use super::{Factors, Instance, Network, Points, Reference, Sites, ap, network};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Problem {
    #[default]
    Csahlp,
    Usahlp,
    Usaphmp,
    Csaphmp,
}

impl Problem {
    pub(crate) const ALL: [(&str, Self); 4] = [
        ("csahlp", Self::Csahlp),
        ("usahlp", Self::Usahlp),
        ("usaphmp", Self::Usaphmp),
        ("csaphmp", Self::Csaphmp),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub(crate) fn has_capacities(self) -> bool {
        matches!(self, Self::Csahlp | Self::Csaphmp)
    }

    /// The others fix the number of hubs instead.
    pub(crate) fn has_fixed_costs(self) -> bool {
        matches!(self, Self::Csahlp | Self::Usahlp)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tightness {
    Loose,
    Tight,
}

impl Tightness {
    pub(crate) const ALL: [(&str, Self); 2] = [("L", Self::Loose), ("T", Self::Tight)];

    pub(crate) fn letter(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Ap(ap::Member),
    Generated(Generator),
    File { path: PathBuf, layout: Option<Layout> },
    Csv { nodes: PathBuf, flows: PathBuf, distances: Option<PathBuf> },
}

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub source: Source,
    pub problem: Problem,
    pub hubs: Option<usize>,
    pub decimal: Option<DecimalMark>,
    pub fixed_file: Option<PathBuf>,
    pub capacity_file: Option<PathBuf>,
    pub distance_scale: Option<f64>,
    pub collection: Option<f64>,
    pub transfer: Option<f64>,
    pub distribution: Option<f64>,
    pub fixed_cost: Option<f64>,
    pub capacity: Option<f64>,
}

impl Recipe {
    pub(crate) fn new(source: Source, problem: Problem, hubs: Option<usize>) -> Self {
        Self {
            source,
            problem,
            hubs,
            decimal: None,
            fixed_file: None,
            capacity_file: None,
            distance_scale: None,
            collection: None,
            transfer: None,
            distribution: None,
            fixed_cost: None,
            capacity: None,
        }
    }

    /// Whether the user's file at `path` is one that the recipe reads.
    pub(crate) fn reads(&self, path: &Path) -> bool {
        let own = match &self.source {
            Source::File { path, .. } => vec![path],
            Source::Csv { nodes, flows, distances } => {
                [nodes, flows].into_iter().chain(distances).collect()
            }
            Source::Ap(_) | Source::Generated(_) => Vec::new(),
        };
        let Ok(path) = path.canonicalize() else { return false };
        own.into_iter()
            .chain(&self.fixed_file)
            .chain(&self.capacity_file)
            .any(|file| file.canonicalize().is_ok_and(|file| file == path))
    }

    /// The published reference, provided that the numbers are the published ones.
    pub(crate) fn published_reference(&self) -> Option<Reference> {
        let Source::Ap(member) = &self.source else { return None };
        let keeps =
            |given: Option<f64>, published: f64| given.is_none_or(|given| given == published);
        let unchanged = keeps(self.collection, ap::FACTORS.collection)
            && keeps(self.transfer, ap::FACTORS.transfer)
            && keeps(self.distribution, ap::FACTORS.distribution)
            && keeps(self.distance_scale, ap::DISTANCE_SCALE)
            && self.fixed_cost.or(self.capacity).is_none()
            && self.fixed_file.as_ref().or(self.capacity_file.as_ref()).is_none();
        (unchanged && member.is_authentic(self.problem))
            .then(|| ap::reference(self.problem, &self.base_name(), self.hubs))?
    }

    pub(crate) fn load(&self) -> Result<Network> {
        self.check_hubs()?;
        let parts = match &self.source {
            Source::Ap(member) => member.read(self.problem)?,
            Source::Generated(generator) => generator.parts(),
            Source::File { path, layout } => read::instance_file(path, *layout, self.decimal)?,
            Source::Csv { nodes, flows, distances } => {
                read::csv_files(nodes, flows, distances.as_deref(), self.decimal)?
            }
        };
        self.pose(parts)
    }

    fn check_hubs(&self) -> Result<()> {
        let problem = self.problem.name();
        match (self.problem.has_fixed_costs(), self.hubs) {
            (true, Some(_)) => {
                Err(Error::new(format!("`{problem}` chooses the number of hubs itself"))
                    .help("remove `hubs`, or set `problem` to \"usaphmp\" or \"csaphmp\""))
            }
            (false, None) => {
                Err(Error::new(format!("`{problem}` needs the number of hubs")).help("set `hubs`"))
            }
            _ => Ok(()),
        }
    }

    fn pose(&self, parts: Parts) -> Result<Network> {
        let n = parts.nodes;
        let column = |uniform: Option<f64>,
                      file: &Option<PathBuf>,
                      own: Option<Vec<f64>>,
                      what: &str| match (uniform, file) {
            (Some(value), _) => Ok(Some(vec![value; n])),
            (None, Some(file)) => read::column_file(file, n, what, self.decimal).map(Some),
            (None, None) => Ok(own),
        };
        let lacks = |what: &str, remedy: &str| {
            Error::new(format!("`{}` needs {what}, and the data has none", self.problem.name()))
                .help(remedy)
        };
        let fixed_costs = if self.problem.has_fixed_costs() {
            column(self.fixed_cost, &self.fixed_file, parts.fixed_costs, "fixed cost")?.ok_or_else(
                || {
                    lacks(
                        "fixed costs",
                        "set `fixed_cost` or `fixed_file`, or set `problem` to \"usaphmp\" with \
                         `hubs`",
                    )
                },
            )?
        } else {
            vec![0.0; n]
        };
        let capacities = if self.problem.has_capacities() {
            column(self.capacity, &self.capacity_file, parts.capacities, "capacity")?.ok_or_else(
                || {
                    lacks(
                        "capacities",
                        "set `capacity` or `capacity_file`, or set `problem` to \"usahlp\" or \
                         \"usaphmp\"",
                    )
                },
            )?
        } else {
            vec![f64::INFINITY; n]
        };
        let mut distances = parts
            .distances
            .or_else(|| Some(parts.points.as_ref()?.distances()))
            .ok_or_else(|| {
                Error::new("the nodes have no coordinates")
                    .help("add the columns x and y, or latitude and longitude, or set `distances`")
            })?;
        let scale = self.distance_scale.unwrap_or(parts.distance_scale);
        distances.iter_mut().for_each(|distance| *distance *= scale);
        let factors = Factors {
            collection: self.collection.unwrap_or(parts.factors.collection),
            transfer: self.transfer.unwrap_or(parts.factors.transfer),
            distribution: self.distribution.unwrap_or(parts.factors.distribution),
        };
        let instance = Instance::new(
            parts.flows,
            distances,
            fixed_costs,
            capacities.clone(),
            factors,
            self.hubs,
        );
        let outflows = (0..n).map(|node| instance.outflow(node)).collect();
        let positions =
            parts.points.as_ref().map_or_else(|| network::sketch(&instance), Points::projected);
        let sites = Sites {
            names: parts.names,
            positions,
            is_sketch: parts.points.is_none(),
            outflows,
            capacities,
        };
        instance.check_solvable(|node| sites.name(node))?;
        Ok(Network { instance, sites })
    }
}
