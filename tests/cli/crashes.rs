use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rustix::process::Signal;

use crate::support::{BINARY, Lab, Outcome, SMALL, unbroken, wait_until};

const ENDLESS: &str = "\n[[methods]]\nkind = \"ga\"\nbudget = { seconds = 100000 }";

#[test]
fn killed_at_random_moments_a_campaign_loses_and_repeats_nothing() {
    let campaign = SMALL.replace("repeats = 3", "repeats = 400");
    let lab = Lab::new(&campaign);
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut cut_short = 0;
    for signal in [Signal::KILL, Signal::KILL, Signal::TERM, Signal::KILL, Signal::INT]
        .iter()
        .cycle()
        .take(25)
    {
        let before = lab.recorded();
        let running = lab.start("run --out out");
        // Half of the signals wait for the first new run, however slow the machine is to start.
        if rng.random() {
            wait_until(|| lab.recorded() > before.min(2399));
        }
        std::thread::sleep(Duration::from_micros(rng.random_range(0..30_000)));
        running.signal(*signal);
        cut_short += usize::from((before + 1..2400).contains(&lab.recorded()));
    }
    lab.run();
    assert!(cut_short > 0, "no kill met a running campaign");
    assert_eq!(lab.recorded(), 2400);
    assert_eq!(lab.results(), unbroken(&campaign));
}

#[test]
fn an_interrupt_ends_a_long_run_without_recording_it_and_leaves_partial_tables() {
    for signal in [Signal::INT, Signal::TERM, Signal::QUIT] {
        let lab = Lab::new(&format!("{SMALL}{ENDLESS}"));
        let running = lab.start("run --out out --threads 1");
        wait_until(|| lab.recorded() == 3);
        running.signal(signal).exits(130).says("interrupted");
        assert_eq!(lab.column("runs", "method"), ["sa", "sa", "descent"]);
        assert_eq!(lab.column("summary", "partial"), ["true"; 3]);
        assert_eq!(lab.manifest()["partial"], true);
        assert!(
            ["tables.md", "tables.tex", "report.html"]
                .iter()
                .all(|name| lab.read(&format!("out/{name}")).contains("Partial results"))
        );
    }
}

#[test]
fn a_live_writer_refuses_a_second_but_allows_status_and_report_and_a_dead_one_blocks_nothing() {
    let lab = Lab::new(&format!("{SMALL}{ENDLESS}"));
    let running = lab.start("run --out out --threads 1");
    wait_until(|| lab.recorded() == 3);
    lab.hubsweep("run --out out").exits(2).says("already running");
    lab.hubsweep("run --out out --shard 1/2").exits(2).says("already running");
    lab.hubsweep("status --out out")
        .exits(0)
        .prints("3 of 24 runs done, 0 failed, 21 left")
        .prints("Running now")
        .prints("to go");
    lab.hubsweep("report --out out").exits(0).prints("Partial results: 3 of 24");
    running.signal(Signal::KILL);
    lab.write("campaign.toml", SMALL);
    lab.run().says("15 runs to make");
}

#[test]
fn a_full_disk_stops_the_campaign_and_the_same_command_continues() {
    let campaign = SMALL.replace("repeats = 3", "repeats = 20");
    let lab = Lab::new(&campaign);
    let limited = |blocks: u32| -> Outcome {
        lab.program("sh")
            .args(["-c", &format!("ulimit -f {blocks}; exec \"$0\" run --out out"), BINARY])
            .output()
            .unwrap()
            .into()
    };
    limited(20).exits(2).says("cannot write out/journal").says("make room");
    assert!((1..120).contains(&lab.recorded()));
    lab.run();
    assert_eq!((lab.results(), lab.recorded()), (unbroken(&campaign), 120));

    // A table that cannot be replaced stays as it was.
    let runs = lab.read("out/runs.csv");
    lab.edit("repeats = 20", "repeats = 19");
    limited(2).exits(2).says("make room");
    assert_eq!(lab.read("out/runs.csv"), runs);
}

#[test]
fn a_run_that_was_suspended_is_made_again() {
    let solver = r#"["sh", "-c", "echo >> calls; if test $(wc -l < calls) = 1; then kill -CONT $PPID; sleep 0.2; fi; echo '{\"allocation\": [1]}'"]"#;
    let lab = Lab::new(&format!(
        "repeats = 1\ninstances = [{{ generate = {{ nodes = 1 }} }}]\nmethods = [{{ kind = \
         \"command\", command = {solver} }}]"
    ));
    lab.run();
    assert_eq!((lab.read("calls").lines().count(), lab.recorded()), (2, 1));
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let solver = r#"["sh", "-c", "kill -HUP $PPID; sleep 0.2; echo '{\"allocation\": [1]}'"]"#;
    let lab = Lab::new(&format!(
        "repeats = 2\ninstances = [{{ generate = {{ nodes = 1 }} }}]\nmethods = [{{ kind = \
         \"command\", command = {solver} }}]"
    ));
    Outcome::from(lab.program("nohup").args([BINARY, "run"]).output().unwrap()).exits(0);
}
