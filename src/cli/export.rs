//! `hubsweep export`.

use std::path::PathBuf;

use super::instance::InstanceArguments;
use super::{Exit, console};
use crate::error::Result;
use crate::problem::exchange;
use crate::problem::milp::Milp;
use crate::search::Registry;

/// Write one instance as a mixed-integer program, or as the file that external programs get
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hubsweep export AP10LL --out ap10ll.lp
  hubsweep export AP25 --problem usaphmp --hubs 3 --format mps > ap25.mps
  hubsweep export synthetic10TT --format instance")]
pub(super) struct Arguments {
    #[command(flatten)]
    instance: InstanceArguments,

    /// [default: mps if the file's name ends in .mps, else lp]
    #[arg(long)]
    format: Option<Format>,

    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Lp,
    Mps,
    Instance,
}

impl Arguments {
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        let (instance, file) =
            (self.instance.load(registry)?.network.instance, self.out.as_deref());
        let is_mps = file
            .and_then(|file| file.extension())
            .is_some_and(|end| end.eq_ignore_ascii_case("mps"));
        match self.format.unwrap_or(if is_mps { Format::Mps } else { Format::Lp }) {
            Format::Lp => Milp::new(&instance)
                .and_then(|milp| console::deliver(file, |out| milp.write_lp(out)))?,
            Format::Mps => Milp::new(&instance)
                .and_then(|milp| console::deliver(file, |out| milp.write_mps(out)))?,
            Format::Instance => {
                console::deliver(file, |out| exchange::write_instance(&instance, out))?
            }
        }
        Ok(Exit::Done)
    }
}
