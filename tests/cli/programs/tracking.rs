use super::{HEAD, answer, method, solver};
use crate::support::{Lab, wait_until};

#[test]
fn a_change_in_anything_that_a_program_names_is_a_warning_with_the_file() {
    for (script, arguments, more, files) in [
        ("exec \"$(dirname \"$0\")/build/engine\"", "", "", &["build/engine"][..]),
        ("engine", "", "env = { PATH = 'tools:/usr/bin:/bin' }", &["tools/engine"]),
        ("", "'--settings={size}.ini'", "params = { size = ['small', 'big'] }", &["big.ini"]),
        ("", "'my settings'", "", &["my settings"]),
        ("", "'-cp', 'classes:other', 'Solver'", "", &["classes/org/Solver.class"]),
        ("", "'-m', 'pkg.main'", "", &["pkg/deep/moves.py"]),
        (
            "",
            "'sh -c \"python3 main.py 2> /dev/null\"'",
            "",
            &["main.py", "helper.py", "weights.bin"],
        ),
        ("", "'main.py'", "env = { PYTHONPATH = 'src' }", &["main.py", "src/helper.py"]),
        (
            "",
            "'venv/bin/python', 'main.py'",
            "",
            &["main.py", "venv/bin/python", "venv/lib/python3/site-packages/helper/core.py"],
        ),
        ("cat conf/$1.ini", "'a'", "", &["conf/a.ini"]),
    ] {
        let lab = solver(&format!("(:\n{script}) > /dev/null; {}", answer("1")), arguments, more);
        for file in files {
            lab.script(
                file,
                match *file {
                    "main.py" => "import helper",
                    "helper.py" => "open('weights.bin')",
                    _ => "",
                },
            );
        }
        let last = files[files.len() - 1];
        let name = last.trim_end_matches("/core.py");
        lab.run().never_says("warning");
        lab.hubsweep("run --out out --dry-run").exits(0).prints(name);
        lab.script(last, "true");
        for command in ["run", "report", "status"] {
            lab.hubsweep(&format!("{command} --out out")).exits(0).says(&format!("{name} changed"));
        }
        assert!(lab.read("out/report.html").contains("older program"));
    }
}

#[test]
fn either_remedy_in_the_warning_works() {
    for (remedy, runs) in [("files = ", "1 run to make"), ("build = ", "nothing to run")] {
        let lab = solver(&answer("$(cat hub.txt)"), "", "");
        lab.write("hub.txt", "1");
        lab.run();
        lab.write("hub.txt", "3");
        let warning = lab.run().stderr;
        let line = warning.split('`').find(|part| part.starts_with(remedy)).unwrap();
        lab.write("campaign.toml", lab.read("campaign.toml") + line);
        lab.run().says(runs).never_says("warning");
    }
}

#[test]
fn what_a_program_writes_and_what_it_never_names_change_nothing() {
    let script = format!(
        "echo $1 >> solver.log; echo $1 > lib/run-$1.txt; echo $1 >> lib/history; {}",
        answer("1")
    );
    for more in ["", "files = ['lib']", "files = ['.']"] {
        let lab = solver(&script, "'{seed}', '--log=solver.log'", more);
        for name in ["lib/engine.py", "lib/history", "solver.log"] {
            lab.write(name, "");
        }
        lab.edit("repeats = 1", "repeats = 3");
        lab.run().never_says("warning");
        if !more.contains('.') {
            lab.write("plots.py", "");
            lab.write("solve.c", "");
        }
        lab.run().says("nothing to run").never_says("warning");
        lab.edit("repeats = 3", "repeats = 4");
        lab.run().says("1 run to make").never_says("warning");
        lab.hubsweep("run --out out --dry-run")
            .prints("0 to run")
            .prints("its output: lib/history");
    }
}

#[test]
fn an_edit_in_mid_campaign_is_not_taken_for_output() {
    for (file, blocked_run) in [("helper.py", 1), ("settings.ini", 2)] {
        let wait = r#"cd "$HOME"; echo >> calls; while [ -e wait ] && [ $(wc -l < calls) = $2 ]; do sleep 0.02; done"#;
        let lab = solver(
            &format!("{wait}; {}", answer("1")),
            &format!("'--with={file}', '{blocked_run}'"),
            "",
        );
        lab.edit("repeats = 1", "repeats = 3");
        for name in [file, "home/wait", "home/calls"] {
            lab.write(name, "");
        }
        let mut command = lab.command("run --out out --threads 1");
        command.env("HOME", lab.path("home")).stderr(std::process::Stdio::piped());
        let running = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
        wait_until(|| lab.read("home/calls").len() == blocked_run);
        lab.write(file, "edited");
        std::fs::remove_file(lab.path("home/wait")).unwrap();
        let outcome = crate::support::Outcome::from(running.wait_with_output().unwrap());
        outcome.exits(0).says(&format!("{file} changed after 3 runs"));
    }
}

#[test]
fn a_file_through_which_parallel_runs_pass_their_answers_is_a_warning() {
    for (name, shown) in [("best.json", "best.json"), ("best-{seed}.json", "best-")] {
        let script = format!("({}) > $$; mv $$ $1; cat $1", answer("$2"));
        let lab = solver(&script, &format!("'{name}', '{{hub}}'"), "params = { hub = [1, 3] }");
        lab.hubsweep("run --out out --threads 2")
            .exits(0)
            .says(&format!("writes answers to {shown}"));
    }
}

#[test]
fn runs_of_another_interpreter_are_left_out_with_the_reason_and_can_be_kept() {
    let lab = Lab::new(
        &(HEAD.replace("repeats = 1", "repeats = 4") + &method("s", "['./sh', 'solve.sh']", "")),
    );
    lab.write("solve.sh", answer("1"));
    for shard in [1, 2] {
        lab.script("sh", &format!(". ./$1 # version {shard}"));
        lab.hubsweep(&format!("run --out out --shard {shard}/2")).exits(0);
    }
    let report = lab.hubsweep("report --out out").exits(0).prints("2 of 4 runs");
    let reason = report.says("2 stored runs are left out, as the program's file sh changed").stderr;
    let remedy = reason.split('`').find(|part| part.starts_with("build = ")).unwrap();
    lab.write("campaign.toml", lab.read("campaign.toml") + remedy);
    lab.run().says("nothing to run; 4 of 4 stored");
}
