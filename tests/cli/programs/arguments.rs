use super::{answer, solver};

#[test]
fn a_list_becomes_as_many_arguments_as_it_has() {
    let more = "params = { cuts = [[], ['--cuts', 2], ['a b', '{depth}']], depth = 7 }";
    let lab = solver(&format!("echo \"$#:$*\" >> seen; {}", answer("1")), "'{cuts}'", more);
    lab.hubsweep("run --out out --threads 1").exits(0);
    assert_eq!(lab.read("seen"), "0:\n2:--cuts 2\n2:a b 7\n");
    assert_eq!(lab.column("runs", "cuts"), ["[]", "[--cuts 2]", "[\"a b\" {depth}]"]);
    lab.edit("'{cuts}'", "'--flags={cuts}'");
    lab.hubsweep("run --out out").exits(2).says("by itself");
}

#[test]
fn variables_can_be_swept_and_are_part_of_the_identity() {
    let more = "env = { HUB = '{hub}', SHIFT = 0 }\nparams = { hub = [1, 3] }";
    let lab = solver(&answer("$((HUB + SHIFT))"), "", more);
    lab.run();
    assert_eq!(lab.column("runs", "hubs"), ["1", "3"]);
    lab.edit("SHIFT = 0", "SHIFT = 1");
    lab.run().says("its `env` changed");
    assert_eq!(lab.column("runs", "hubs"), ["2", "4"]);
}

#[test]
fn newer_placeholders_leave_a_parameter_and_a_shell_variable_of_their_name_alone() {
    let lab = solver(
        &format!("echo \"$@\" > seen; {}", answer("1")),
        "'{workdir}', '${solution}'",
        "params = { workdir = 'mine' }",
    );
    lab.run();
    assert_eq!(lab.read("seen"), "mine ${solution}\n");
}

#[test]
fn a_wrong_key_is_refused_with_its_remedy() {
    for (more, remedy) in [
        ("memory = 4", "\"4G\""),
        ("budget = { memory = '4G' }", "beside `command`"),
        ("stop_signal = 'TREM'", "did you mean `TERM`"),
        ("env = { N = [1, 2] }", "to sweep it"),
        ("first_node = 2", "from 0 to 1"),
        ("threads = '{n}'\nparams = { n = 0 }", "from 1 to"),
        ("files = ['none/*']", "finds no file"),
    ] {
        solver("", "", more).hubsweep("run --out out").exits(2).says(remedy);
    }
    let lab = solver("", "", "");
    lab.edit("'./solve'", "'N=1', './solve'");
    lab.hubsweep("run --out out").exits(2).says("env = { N = \"1\" }");
}
