use hubsweep::{Hubsweep, Method, Parameter, Run, Stop};

use crate::support::Lab;

/// Makes every node a hub, unless told to misbehave.
struct AllHubs {
    revision: u32,
}

impl Method for AllHubs {
    fn kind(&self) -> &str {
        "all-hubs"
    }

    fn revision(&self) -> u32 {
        self.revision
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::choice("mood", "calm", &["calm", "panic", "idle"], "")]
    }

    fn search(&self, run: &mut Run<'_>) -> Result<(), Stop> {
        match run.choice("mood") {
            "panic" => panic!("out of patience"),
            "idle" => Ok(()),
            _ => run.evaluate(&(0..run.instance().nodes()).collect::<Vec<_>>()).map(drop),
        }
    }
}

const CAMPAIGN: &str = r#"repeats = 2
budget = { evaluations = 5 }
instances = [{ generate = { nodes = 4 } }]
methods = [{ kind = "all-hubs", params = { mood = ["calm", "panic", "idle"] } }, { kind = "descent" }]"#;

fn run(lab: &Lab, revision: u32) -> hubsweep::Outcome {
    Hubsweep::new()
        .register(AllHubs { revision })
        .unwrap()
        .run(lab.path("campaign.toml"), lab.path("out"))
        .unwrap()
}

#[test]
fn a_registered_method_runs_and_its_panic_costs_one_run() {
    let lab = Lab::new(CAMPAIGN);
    let outcome = run(&lab, 1);
    assert_eq!((outcome.runs, outcome.failed), (8, 2));
    let runs = lab.table("runs");
    assert_eq!([0, 2, 4].map(|row| &*runs[row]["status"]), ["ok", "error", "infeasible"]);
    assert_eq!((&*runs[0]["allocation"], &*runs[0]["evaluations"]), ("1 2 3 4", "5"));
    assert!(runs[2]["message"].contains("out of patience"));
}

#[test]
fn a_new_revision_reruns_only_its_method() {
    let lab = Lab::new(CAMPAIGN);
    let recorded_after = |revision| {
        assert_eq!(run(&lab, revision).runs, 8);
        lab.recorded()
    };
    assert_eq!([1, 1, 2, 1].map(recorded_after), [8, 8, 14, 14]);
}

#[test]
fn a_campaign_can_name_an_earlier_revision_to_report_its_runs_but_not_to_make_more() {
    let lab = Lab::new(CAMPAIGN);
    run(&lab, 1);
    lab.edit("\"all-hubs\",", "\"all-hubs\", revision = 1,");
    assert_eq!((run(&lab, 2).runs, lab.recorded()), (8, 8));
    lab.edit("repeats = 2", "repeats = 3");
    let more = Hubsweep::new()
        .register(AllHubs { revision: 2 })
        .unwrap()
        .run(lab.path("campaign.toml"), lab.path("out"));
    assert!(more.unwrap_err().to_string().contains("lacks runs of revision 1"));
}

#[test]
fn a_kind_can_be_registered_once() {
    let twice = Hubsweep::new()
        .register(AllHubs { revision: 1 })
        .unwrap()
        .register(AllHubs { revision: 2 });
    assert!(twice.err().unwrap().to_string().contains("exists already"));
}
