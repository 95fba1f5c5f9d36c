use std::fs;

use crate::support::{Lab, files, project};

#[test]
#[ignore = "needs cbc and glpsol"]
fn cbc_and_glpsol_run_unchanged_as_the_manual_says() {
    let page = fs::read_to_string(project("docs/other-problems.md")).unwrap();
    let campaign = page.split("```toml\n").find(|block| block.contains("\"glpsol\"")).unwrap();
    // cbc splits a path at `%`.
    let lab = Lab::named("plain", campaign.split("```").next().unwrap());
    lab.write("models/none.lp", "Minimize\n x\nSubject To\n a: 2 x = 1\nGeneral\n x\nEnd\n");
    let mut optima = Vec::new();
    for name in ["synthetic7LT", "synthetic8TT"] {
        lab.hubsweep(&format!("export {name} --out models/{name}.lp")).exits(0);
        let solved = lab.hubsweep(&format!("solve {name} --method exact --json")).stdout;
        optima.push(
            serde_json::from_str::<serde_json::Value>(&solved).unwrap()["cost"].as_f64().unwrap(),
        );
    }
    lab.run();
    let runs = lab.table("runs");
    assert!(runs[..2].iter().all(|run| run["status"] == "infeasible"), "{runs:?}");
    for (runs, optimum) in runs[2..].chunks(2).zip(optima) {
        for run in runs {
            assert!((run["cost"].parse::<f64>().unwrap() - optimum).abs() < 0.01, "{run:?}");
            assert!(
                !run["tree"].is_empty()
                    && !lab.read(&format!("out/{}", run["solution"])).is_empty()
            );
        }
    }
}

#[test]
#[ignore = "needs python3"]
fn the_shipped_example_is_checked_and_more_tries_win() {
    let (lab, example) = (Lab::new(""), project("examples/hub-center"));
    for (path, content) in files(&example) {
        lab.write(path.strip_prefix(&example).unwrap().to_str().unwrap(), content);
    }
    assert!(
        fs::read_to_string(project("docs/other-problems.md"))
            .unwrap()
            .contains(&lab.read("campaign.toml"))
    );
    lab.run().prints("random[tries=1000] ranks first").never_says("claimed");
    assert_eq!(lab.column("runs", "checked"), ["true"; 30]);
}
