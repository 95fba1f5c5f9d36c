use super::{answer, solver};

#[test]
fn a_method_that_only_fails_is_halted_with_the_cause_and_the_others_go_on() {
    let script = format!(
        "[ -e licence ] || {{ echo \"no licence for seed $1\"; exit 1; }}; {}",
        answer("1")
    );
    let lab = solver(&script, "'{seed}'", "[[methods]]\nkind = 'descent'");
    lab.edit("repeats = 1", "repeats = 30");
    lab.hubsweep("run --out out --threads 1")
        .exits(1)
        .says("`s` is halted with 20 runs left")
        .says("no licence");
    assert_eq!(lab.column("methods", "runs"), ["10", "30"]);
    lab.hubsweep("run --out out --keep-going").exits(1).never_says("halted");
    assert_eq!(lab.column("methods", "runs"), ["30", "30"]);
    lab.write("licence", "");
    lab.hubsweep("run --out out --retry-failed").exits(0);
}

#[test]
fn failing_on_the_largest_instances_or_the_first_configs_halts_nothing() {
    let script = format!("grep -q '^nodes 5' \"$1\" && [ $2 -gt 10 ] && {}", answer("1"));
    let lab =
        solver(&script, "'{instance}', '{n}'", "params = { n = { from = 1, to = 12, step = 1 } }");
    lab.edit("nodes = 5", "nodes = [5, 6, 7]");
    lab.hubsweep("run --out out --threads 1").exits(1).never_says("halted");
    assert_eq!(lab.recorded(), 36);
}
