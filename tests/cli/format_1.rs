//! What users stored with the first release must open, whole, in every later one.
//!
//! Never regenerate the fixture. If this test fails, the code has broken that promise.

use crate::support::{Lab, files, project};

fn fixture() -> Lab {
    let (lab, folder) = (Lab::new(""), project("tests/fixtures/format-1"));
    for (path, bytes) in files(&folder) {
        lab.write(path.strip_prefix(&folder).unwrap().to_str().unwrap(), bytes);
    }
    lab
}

#[test]
fn the_stored_folder_reports_in_full_and_needs_no_run() {
    let lab = fixture();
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
