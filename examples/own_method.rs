//! A method of one's own, in a campaign: `cargo run --release --example own_method`

use hubsweep::{Error, Hubsweep, Method, Parameter, Run, Stop};

/// Opens random hubs, and sends every other node to the nearest.
struct RandomHubs;

impl Method for RandomHubs {
    fn kind(&self) -> &str {
        "random-hubs"
    }

    fn revision(&self) -> u32 {
        1
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::integer("most_hubs", 4, 1..=100, "hubs in one sample, at most")]
    }

    // One sample. While the campaign's budget lasts, hubsweep calls this again.
    fn search(&self, run: &mut Run<'_>) -> Result<(), Stop> {
        let instance = run.instance();
        let count = 1 + run.random_below(run.integer("most_hubs"));
        let hubs: Vec<usize> = (0..count).map(|_| run.random_below(instance.nodes())).collect();
        let nearest = |node| {
            let distance = |&hub: &usize| instance.distance(node, hub);
            hubs.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(node)
        };
        let allocation: Vec<usize> = (0..instance.nodes()).map(nearest).collect();
        run.evaluate(&allocation)?;
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let hubsweep = Hubsweep::new().register(RandomHubs)?;
    let outcome = hubsweep.run("examples/own_method.toml", "results/own_method")?;
    println!(
        "{} runs, {} failed: see results/own_method/report.html",
        outcome.runs, outcome.failed
    );
    Ok(())
}
