//! `hubsweep verify`.

use std::path::{Path, PathBuf};

use super::instance::{InstanceArguments, Loaded};
use super::solve::describe_cost;
use super::{Exit, console};
use crate::error::{Error, Result};
use crate::problem::answer::Claim;
use crate::problem::hub::single;
use crate::problem::read::Text;
use crate::search::Registry;

/// Check a solution with the plain evaluator; exit status 1 if it is infeasible
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hubsweep verify AP10LL --allocation \"3 4 3 4 7 4 7 7 7 7\"
  hubsweep verify AP50TT solution.json")]
pub(super) struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,

    /// A file with the output of `solve`, {"allocation": [...]}, or just the numbers
    #[arg(required_unless_present_any = ["allocation", "distances"], conflicts_with = "allocation")]
    #[arg(help_heading = None::<&str>)]
    solution: Option<PathBuf>,

    /// The hub of each node, counted from 1
    #[arg(long, value_name = "NUMBERS", help_heading = None::<&str>)]
    allocation: Option<String>,
}

impl Arguments {
    pub(super) fn run(mut self, registry: &Registry) -> Result<Exit> {
        if self.solution.is_none() && self.allocation.is_none() {
            let missing = || {
                Error::new("there is no solution to verify")
                    .help("name its file, or give --allocation")
            };
            self.solution = Some(self.instance.take_spare_argument().ok_or_else(missing)?);
        }
        let text = match &self.solution {
            Some(path) => Text::read(path)?,
            None => Text {
                path: Path::new("--allocation").to_owned(),
                content: self.allocation.unwrap_or_default(),
                is_sheet: false,
            },
        };
        let claim = Claim::of_file(&text.content)
            .map_err(|error| error.in_file(&text.path).help(REMEDY))?;
        let Loaded { name, network, reference, .. } = self.instance.load(registry)?;
        let (verdict, exit) = match single::check(&network.instance, &claim.allocation(1)) {
            Ok(cost) => {
                claim.discrepancy(cost).iter().for_each(|remark| {
                    console::warn(&format!("{}: {remark}", text.path.display()))
                });
                (format!("feasible, {}", describe_cost(cost, reference)), Exit::Done)
            }
            Err(violation) => {
                let mut why = violation.to_string();
                let from_zero = claim.allocation(0);
                if violation.suggests_miscounting()
                    && from_zero.iter().all(|&hub| from_zero.get(hub) == Some(&hub))
                {
                    why += "; it seems to count nodes from 0, not from 1";
                }
                if violation.is_malformed() {
                    return Err(Error::new(why).in_file(&text.path).help(REMEDY));
                }
                (format!("infeasible: {why}"), Exit::Failures)
            }
        };
        console::print(&format!("{name}: {verdict}"))?;
        Ok(exit)
    }
}

const REMEDY: &str = "give the hub of each node in order, counting nodes from 1";
