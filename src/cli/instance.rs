//! The arguments that name one instance. They mirror the keys of `[[instances]]`.

use std::path::PathBuf;

use super::{amount, choice};
use crate::campaign::Campaign;
use crate::error::{Error, Result};
use crate::problem::read::{DecimalMark, Layout};
use crate::problem::{MAX_NODES, Network, Problem, Recipe, Reference, Source, ap};
use crate::search::Registry;

#[derive(clap::Args)]
pub(super) struct InstanceArguments {
    /// AP25LT, AP25-p3, synthetic100TT-s7 or the like; an AP or CAB file; or a nodes CSV
    instance: String,

    /// Take the instance of that name from this campaign file
    #[arg(long, value_name = "FILE", help_heading = "Instance", conflicts_with = "Data")]
    campaign: Option<PathBuf>,

    #[command(flatten)]
    data: Data,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Instance")]
struct Data {
    /// The flows CSV
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,

    /// The distances CSV [default: from the coordinates]
    #[arg(long, value_name = "FILE", requires = "flows")]
    distances: Option<PathBuf>,

    /// [default: csahlp]
    #[arg(long, value_parser = choice(&Problem::ALL))]
    problem: Option<Problem>,

    /// The number of hubs of a p-hub median problem
    #[arg(long, value_name = "P")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_NODES as i64))]
    hubs: Option<u16>,

    /// A file with one fixed cost for each node
    #[arg(long, value_name = "FILE")]
    fixed_file: Option<PathBuf>,

    /// A file with one capacity for each node
    #[arg(long, value_name = "FILE")]
    capacity_file: Option<PathBuf>,

    /// The same fixed cost for every node
    #[arg(long, value_name = "X", value_parser = amount, conflicts_with = "fixed_file")]
    fixed_cost: Option<f64>,

    /// The same capacity for every node
    #[arg(long, value_name = "X", value_parser = amount, conflicts_with = "capacity_file")]
    capacity: Option<f64>,

    /// The cost factor from an origin to its hub
    #[arg(long, value_name = "X", value_parser = amount)]
    collection: Option<f64>,

    /// The cost factor between hubs
    #[arg(long, value_name = "X", value_parser = amount)]
    transfer: Option<f64>,

    /// The cost factor from a hub to a destination
    #[arg(long, value_name = "X", value_parser = amount)]
    distribution: Option<f64>,

    /// A factor on all distances [default: 0.001 for the AP layout, else 1]
    #[arg(long, value_name = "X", value_parser = amount)]
    distance_scale: Option<f64>,

    /// The file's layout [default: detected]
    #[arg(long, value_parser = choice(&Layout::ALL))]
    layout: Option<Layout>,

    /// The decimal mark of the files [default: detected]
    #[arg(long, value_name = "MARK", value_parser = choice(&DecimalMark::ALL))]
    decimal: Option<DecimalMark>,
}

pub(super) struct Loaded {
    pub name: String,
    pub network: Network,
    pub reference: Option<Reference>,
    pub recipe: Recipe,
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
            return Ok(Loaded {
                name: self.instance,
                network,
                reference: subject.reference,
                recipe: subject.recipe.clone(),
            });
        }
        let recipe = self.data.recipe(&self.instance)?;
        let network = recipe
            .load()
            .map_err(|error| with_flags(error.about(&format!("instance `{}`", self.instance))))?;
        let name =
            recipe.base_name() + &recipe.hubs.map(|hubs| format!("-p{hubs}")).unwrap_or_default();
        Ok(Loaded { name, network, reference: recipe.published_reference(), recipe })
    }
}

impl Data {
    fn recipe(self, instance: &str) -> Result<Recipe> {
        let (path, hubs) = (PathBuf::from(instance), self.hubs.map(usize::from));
        let unknown = || {
            Error::new(format!("`{instance}` is neither a file nor the name of an instance")).help(
                format!(
                    "names look like AP25LT, AP25-p3 or synthetic100TT-s7; AP has {:?} nodes",
                    ap::SIZES
                ),
            )
        };
        let from = |source| Recipe::new(source, self.problem.unwrap_or_default(), hubs);
        let base = match self.flows {
            Some(flows) => from(Source::Csv { nodes: path, flows, distances: self.distances }),
            None if path.exists() => from(Source::File { path, layout: self.layout }),
            None => Recipe::named(instance, self.problem, hubs).ok_or_else(unknown)?,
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
            ..base
        })
    }
}

/// The readers' remedies speak of campaign keys.
fn with_flags(error: Error) -> Error {
    let names_a_key = ["set `", "with `"].iter().any(|words| error.to_string().contains(words));
    if names_a_key {
        error.help("on the command line, a key such as `fixed_cost` is the flag --fixed-cost")
    } else {
        error
    }
}
