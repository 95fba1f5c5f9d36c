//! What users stored with the first release must open, whole, in every later one.
//!
//! Never regenerate the fixture. If this test fails, the code has broken that promise.

use crate::support::Lab;

#[test]
fn the_stored_folder_reports_in_full_and_needs_no_run() {
    let lab = Lab::of_fixture("format-1");
    let names = ["runs", "summary", "methods"];
    let stored = names.map(|name| lab.table(name));
    let report = lab.hubsweep("report --out out").exits(0);
    assert!(!report.stderr.contains("skipped") && lab.manifest()["partial"] == false);
    for (name, stored) in names.iter().zip(stored) {
        let rebuilt = lab.table(name);
        assert_eq!(rebuilt.len(), stored.len());
        // Later releases may add columns.
        assert!(
            stored
                .iter()
                .zip(&rebuilt)
                .all(|(old, new)| old.iter().all(|(column, cell)| new[column] == *cell)),
            "{name} differs"
        );
    }
    assert!(
        ["traces.parquet", "tables.tex", "report.html", "plots/convergence.svg"]
            .iter()
            .all(|name| lab.path("out").join(name).exists())
    );
    lab.run().says("nothing to run; 24 of 24");
}

/// The release started only `old` for the config that both methods have.
#[test]
#[cfg(unix)]
fn stored_runs_of_programs_stay_with_the_command_that_made_them() {
    let lab = Lab::of_fixture("format-1-programs");
    let stored = lab.table("runs");
    let run = lab.hubsweep("run --out out").exits(1);
    run.says("2 runs to make; 6 of 8 stored").says("`old` and `new` shared their runs");
    for (then, now) in stored.iter().zip(lab.table("runs")) {
        if then["config"] == "new[mode=both]" {
            assert_eq!((&*then["hubs"], &*now["hubs"]), ("1", "3"));
        } else {
            assert!(then.iter().all(|(column, cell)| now[column] == *cell), "{then:?} {now:?}");
        }
    }
    lab.hubsweep("run --out out").says("nothing to run").never_says("shared");
}
