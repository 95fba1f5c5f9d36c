//! The arguments that name one instance. They mirror the keys of `[[instances]]`.

use std::path::{Path, PathBuf};

use super::{amount, choice};
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::problem::generate::Generator;
use crate::problem::read::{DecimalMark, Layout};
use crate::problem::{MAX_NODES, Network, Problem, Recipe, Reference, Source, Tightness, ap};
use crate::search::Registry;

#[derive(clap::Args)]
pub(super) struct InstanceArguments {
    /// A name such as AP25LT or synthetic100TT-s7, an AP or CAB file, or a nodes CSV with --flows
    instance: String,

    /// Take the instance of that name from this campaign file
    #[arg(long, value_name = "FILE", help_heading = "Instance", conflicts_with = "Data")]
    campaign: Option<PathBuf>,

    #[command(flatten)]
    data: Data,
}

#[derive(clap::Args)]
struct Data {
    /// The flows CSV
    #[arg(long, value_name = "FILE", help_heading = "Instance")]
    flows: Option<PathBuf>,

    /// The distances CSV [default: from the coordinates]
    #[arg(long, value_name = "FILE", help_heading = "Instance", requires = "flows")]
    distances: Option<PathBuf>,

    /// [default: csahlp]
    #[arg(long, value_parser = choice(&Problem::ALL), help_heading = "Instance")]
    problem: Option<Problem>,

    /// The number of hubs of a p-hub median problem
    #[arg(long, value_name = "P", value_parser = clap::value_parser!(u16).range(1..=MAX_NODES as i64), help_heading = "Instance")]
    hubs: Option<u16>,

    /// A file with one fixed cost for each node
    #[arg(long, value_name = "FILE", help_heading = "Instance")]
    fixed_file: Option<PathBuf>,

    /// A file with one capacity for each node
    #[arg(long, value_name = "FILE", help_heading = "Instance")]
    capacity_file: Option<PathBuf>,

    /// The same fixed cost for every node
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance", conflicts_with = "fixed_file")]
    fixed_cost: Option<f64>,

    /// The same capacity for every node
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance", conflicts_with = "capacity_file")]
    capacity: Option<f64>,

    /// The cost factor from an origin to its hub
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance")]
    collection: Option<f64>,

    /// The cost factor between hubs
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance")]
    transfer: Option<f64>,

    /// The cost factor from a hub to a destination
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance")]
    distribution: Option<f64>,

    /// A factor on all distances [default: 0.001 for the AP layout, else 1]
    #[arg(long, value_name = "X", value_parser = amount, help_heading = "Instance")]
    distance_scale: Option<f64>,

    /// The file's layout [default: detected]
    #[arg(long, value_parser = choice(&Layout::ALL), help_heading = "Instance")]
    layout: Option<Layout>,

    /// The decimal mark of the files [default: detected]
    #[arg(long, value_name = "MARK", value_parser = choice(&DecimalMark::ALL), help_heading = "Instance")]
    decimal: Option<DecimalMark>,
}

pub(super) struct Loaded {
    pub name: String,
    pub network: Network,
    pub reference: Option<Reference>,
}

impl InstanceArguments {
    pub(super) fn load(self, registry: &Registry) -> Result<Loaded> {
        if let Some(path) = &self.campaign {
            let campaign = Campaign::open(path, registry)?;
            let names: Vec<&str> =
                campaign.instances.iter().map(|instance| instance.name.as_str()).collect();
            let unknown = || {
                Error::new(format!("the campaign has no instance `{}`", self.instance))
                    .in_file(path)
                    .suggest(&self.instance, &names)
            };
            let subject = campaign
                .instances
                .iter()
                .find(|instance| instance.name == self.instance)
                .ok_or_else(unknown)?;
            let network =
                Network { instance: subject.take_instance()?, sites: subject.sites.clone() };
            return Ok(Loaded { name: self.instance, network, reference: subject.reference });
        }
        let recipe = self.data.recipe(&self.instance)?;
        let network = recipe
            .load()
            .map_err(|error| error.about(&format!("instance `{}`", self.instance)).with_flags())?;
        Ok(Loaded { name: recipe.base_name(), network, reference: recipe.published_reference() })
    }
}

impl Data {
    fn recipe(self, instance: &str) -> Result<Recipe> {
        let (problem, path) = (self.problem.unwrap_or_default(), PathBuf::from(instance));
        let source = match self.flows {
            Some(flows) => Source::Csv { nodes: path, flows, distances: self.distances },
            None if Path::new(instance).exists() => Source::File { path, layout: self.layout },
            None => named(instance, problem).ok_or_else(|| {
                Error::new(format!("`{instance}` is neither a file nor the name of a `{}` instance", problem.name()))
                    .help(format!("names look like AP25LT or synthetic100TT-s7; AP has {:?} nodes", ap::SIZES))
                    .help("the letters are for fixed costs and capacities, loose or tight, as far as --problem has them")
            })?,
        };
        Ok(Recipe {
            decimal: self.decimal,
            fixed_file: self.fixed_file,
            capacity_file: self.capacity_file,
            distance_scale: self.distance_scale,
            collection: self.collection,
            transfer: self.transfer,
            distribution: self.distribution,
            fixed_cost: self.fixed_cost,
            capacity: self.capacity,
            ..Recipe::new(source, problem, self.hubs.map(usize::from))
        })
    }
}

/// The inverse of [`Recipe::base_name`].
fn named(name: &str, problem: Problem) -> Option<Source> {
    let name = name.to_ascii_uppercase();
    let (name, seed) =
        name.split_once("-S").map_or((&*name, None), |(name, seed)| (name, Some(seed)));
    let stem = name.trim_end_matches(['L', 'T']);
    let letters: Vec<Tightness> = name[stem.len()..]
        .chars()
        .map(|letter| if letter == 'T' { Tightness::Tight } else { Tightness::Loose })
        .collect();
    let (fixed, capacity) = match (&letters[..], problem) {
        (&[fixed, capacity], _) => (fixed, capacity),
        (&[only], Problem::Usahlp | Problem::Csaphmp) => (only, only),
        ([], Problem::Usaphmp) => (Tightness::Loose, Tightness::Loose),
        _ => return None,
    };
    if let Some(nodes) = stem.strip_prefix("AP") {
        let nodes =
            nodes.parse().ok().filter(|nodes| ap::SIZES.contains(nodes) && seed.is_none())?;
        return Some(Source::Ap(ap::Member { nodes, fixed, capacity }));
    }
    let nodes = stem
        .strip_prefix("SYNTHETIC")?
        .parse()
        .ok()
        .filter(|nodes| (1..=MAX_NODES).contains(nodes))?;
    Some(Source::Generated(Generator {
        nodes,
        fixed,
        capacity,
        seed: seed.map_or(Some(1), |seed| seed.parse().ok())?,
    }))
}
