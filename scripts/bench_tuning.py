#!/usr/bin/env python3
"""Tunes three tasks with hubsweep, irace and Optuna, and judges the winners on unseen instances.

Needs R's irace and Python's optuna. Winners are kept in the work folder, so it can be resumed.
"""

import argparse
import csv
import json
import random
import subprocess
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

Config = dict[str, Any]

TRAINING, UNSEEN = [1, 2, 3, 4, 5], [101, 102, 103, 104, 105]
NO_SOLUTION = 1e7


@dataclass(frozen=True)
class Knob:
    """A range, of whole numbers if its ends are, or else a choice of words."""

    name: str
    values: tuple[Any, ...]
    log: bool = False
    # The values of `algo` under which it is active; all, if none.
    under: tuple[str, ...] = ()

    def is_choice(self) -> bool:
        return isinstance(self.values[0], str)

    def is_active(self, config: Config) -> bool:
        return not self.under or config["algo"] in self.under


@dataclass(frozen=True)
class Task:
    """`method` is built in, or "program": `hubsweep solve`, called with the method `algo`."""

    method: str
    nodes: tuple[int, ...]
    evaluations: int
    knobs: tuple[Knob, ...]

    def names(self, seeds: list[int]) -> list[str]:
        return [
            f"synthetic{n}{cost}T-s{s}"
            for n in self.nodes
            for cost in "LT"
            for s in seeds
        ]

    def instances(self, seeds: list[int]) -> str:
        sizes = f'nodes = {list(self.nodes)}, fixed = ["L", "T"], capacity = "T"'
        return f"[[instances]]\ngenerate = {{ {sizes}, seed = {seeds} }}\n"


TASKS = [
    Task(
        "sa",
        (50, 100),
        100_000,
        (
            Knob("initial_temperature", (1e-3, 1.0), log=True),
            Knob("final_temperature", (1e-6, 9e-4), log=True),
            Knob("cooling", (0.5, 0.999)),
            Knob("moves_per_temperature", (10, 10_000), log=True),
            Knob("node_moves", (0.1, 0.99)),
            Knob("penalty", (0.5, 100.0), log=True),
        ),
    ),
    Task(
        "ga",
        (40, 70),
        50_000,
        (
            Knob("population", (4, 400), log=True),
            Knob("crossover", (0.0, 1.0)),
            Knob("mutation", (0.01, 1.0), log=True),
            Knob("elite", (0.0, 0.9)),
            Knob("local_search_iterations", (1, 3_000), log=True),
            Knob("pressure", (1.0, 2.0)),
            Knob("node_moves", (0.1, 0.99)),
            Knob("penalty", (0.5, 100.0), log=True),
        ),
    ),
    Task(
        "program",
        (30, 60),
        30_000,
        (
            Knob("algo", ("descent", "vns", "sa", "ga")),
            Knob("penalty", (0.5, 100.0), log=True),
            Knob("node_moves", (0.1, 0.99), under=("descent", "sa", "ga")),
            Knob("patience", (10, 30_000), log=True, under=("descent", "vns")),
            Knob("order", ("paper", "nodes-first", "hubs-first"), under=("vns",)),
            Knob("initial_temperature", (1e-3, 1.0), log=True, under=("sa",)),
            Knob("moves_per_temperature", (10, 10_000), log=True, under=("sa",)),
            Knob("population", (4, 400), log=True, under=("ga",)),
            Knob("mutation", (0.01, 1.0), log=True, under=("ga",)),
        ),
    ),
]


@dataclass(frozen=True)
class Round:
    hubsweep: str
    task: Task
    runs: int
    seed: int
    folder: Path

    def solve(self) -> list[str]:
        return [
            self.hubsweep,
            "solve",
            "--json",
            f"--evaluations={self.task.evaluations}",
        ]


def flag(name: str) -> str:
    return "--method=" if name == "algo" else f"--param={name}="


def write_program(at: Round) -> str:
    """A program's instance file is named by its hash, and `solve` wants the instance's name."""
    listing = f'{at.task.instances(TRAINING)}[[methods]]\nkind = "sa"\nbudget.evaluations = 1\n'
    (at.folder / "names.toml").write_text(listing)
    command = [at.hubsweep, "run", "names.toml", "--out", "names"]
    subprocess.run(command, cwd=at.folder, check=True, capture_output=True)
    rows = csv.DictReader((at.folder / "names/instances.csv").read_text().splitlines())
    cases = "".join(f"*/{row['hash']}.txt) name={row['instance']} ;;\n" for row in rows)
    start = f'exec {" ".join(at.solve())} "$name" "$@"'
    (at.folder / "program").write_text(
        f"#!/bin/sh\ncase $1 in\n{cases}esac\nshift\n{start}\n"
    )
    (at.folder / "program").chmod(0o755)
    return "./program"


def by_hubsweep(at: Round) -> Config:
    task = at.task
    text = f"seeds = [{at.seed}]\nrepeats = 1\n[tune]\nruns = {at.runs}\n"
    text += f"[budget]\nevaluations = {task.evaluations}\n{task.instances(TRAINING)}[[methods]]\n"
    if task.method == "program":
        knobs = [f"{flag(knob.name)}{{{knob.name}}}" for knob in task.knobs]
        command = [write_program(at), "{instance}", "--seed={seed}", *knobs]
        text += f'kind = "command"\ncommand = {json.dumps(command)}\nexit_codes = [0, 1]\nbuild = 1\n'
    else:
        text += f'kind = "{task.method}"\n'
    for knob in task.knobs:
        scale = ', scale = "log"' if knob.log else ""
        span = f"{{ from = {knob.values[0]}, to = {knob.values[1]}{scale} }}"
        text += f"params.{knob.name} = {json.dumps(knob.values) if knob.is_choice() else span}\n"
        text += (
            f"when.{knob.name}.algo = {json.dumps(knob.under)}\n" if knob.under else ""
        )
    (at.folder / "tune.toml").write_text(text)
    command = [at.hubsweep, "run", "tune.toml", "--out", "out", "--threads", "1"]
    subprocess.run(command, cwd=at.folder, check=False, capture_output=True)
    params = tomllib.loads((at.folder / "out/tuned.toml").read_text())["methods"][0][
        "params"
    ]
    return {
        knob.name: params[knob.name] for knob in task.knobs if knob.is_active(params)
    }


def by_irace(at: Round) -> Config:
    lines = []
    for knob in at.task.knobs:
        kind = {str: "c", int: "i", float: "r"}[type(knob.values[0])] + (
            ",log" if knob.log else ""
        )
        values = ", ".join(v if knob.is_choice() else f"{v:f}" for v in knob.values)
        under = f" | algo %in% c({json.dumps(knob.under)[1:-1]})" if knob.under else ""
        lines.append(f'{knob.name} "{flag(knob.name)}" {kind} ({values}){under}\n')
    (at.folder / "space").write_text("".join(lines))
    (at.folder / "instances").write_text(
        "".join(f"{n}\n" for n in at.task.names(TRAINING))
    )
    method = "" if at.task.method == "program" else f"--method={at.task.method}"
    (at.folder / "runner").write_text(
        f"#!/bin/sh\nshift 2\nseed=$1\nshift\nline=$({' '.join(at.solve())} {method} "
        '--seed="$seed" "$@")\nline=${line#*\\"cost\\":}\ncost=${line%%,*}\n'
        f'if [ "$cost" = null ]; then echo {NO_SOLUTION}; else echo "$cost"; fi\n'
    )
    (at.folder / "runner").chmod(0o755)
    scenario = (
        'trainInstancesFile="instances", trainInstancesDir="", targetRunner="./runner", '
        f'parameterFile="space", maxExperiments={at.runs}, seed={at.seed}, digits=7, logFile=""'
    )
    program = (
        f'library(irace); write.csv(irace(checkScenario(list({scenario})), readParameters("space", '
        'digits=7))[1, ], "winner.csv")'
    )
    subprocess.run(
        ["Rscript", "-e", program], cwd=at.folder, check=True, capture_output=True
    )
    row = next(csv.DictReader((at.folder / "winner.csv").read_text().splitlines()))
    return {
        knob.name: row[knob.name]
        if knob.is_choice()
        else type(knob.values[0])(float(row[knob.name]))
        for knob in at.task.knobs
        if knob.is_active(row)
    }


def by_optuna(at: Round) -> Config:
    """TPE, where a trial is the mean cost on the same ten instances."""
    import optuna  # type: ignore[import-not-found, unused-ignore]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    instances = random.Random(at.seed).sample(at.task.names(TRAINING), 10)

    def trial_cost(trial: Any) -> float:
        config: Config = {} if at.task.method == "program" else {"algo": at.task.method}
        for knob in at.task.knobs:
            if knob.is_choice() and knob.is_active(config):
                config[knob.name] = trial.suggest_categorical(knob.name, knob.values)
            elif knob.is_active(config):
                draw = (
                    trial.suggest_int
                    if isinstance(knob.values[0], int)
                    else trial.suggest_float
                )
                config[knob.name] = draw(knob.name, *knob.values, log=knob.log)
        command = [
            *at.solve(),
            f"--seed={at.seed}",
            *(f"{flag(k)}{v}" for k, v in config.items()),
        ]
        lines = [
            subprocess.run([*command, name], check=False, capture_output=True).stdout
            for name in instances
        ]
        return float(mean(json.loads(line)["cost"] or NO_SOLUTION for line in lines))

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=at.seed))
    study.optimize(trial_cost, n_trials=at.runs // len(instances))
    return dict(study.best_params)


TUNERS: dict[str, tuple[Callable[[Round], Config], int]] = {
    "irace": (by_irace, 1_000),
    "optuna": (by_optuna, 1_000),
    "hubsweep": (by_hubsweep, 1_000),
    "hubsweep-half": (by_hubsweep, 500),
}


def winner(hubsweep: str, work: Path, task: Task, tuner: str, seed: int) -> Config:
    kept = work / f"{task.method}-{tuner}-{seed}.json"
    if not kept.exists():
        tune, runs = TUNERS[tuner]
        with tempfile.TemporaryDirectory() as folder:
            kept.write_text(
                json.dumps(tune(Round(hubsweep, task, runs, seed, Path(folder))))
            )
    return dict(json.loads(kept.read_text()))


def mean_gaps(
    hubsweep: str, work: Path, task: Task, configs: dict[str, Config]
) -> dict[str, float]:
    """To the optimum, over ten runs on each unseen instance. No solution counts as 100."""
    text = f"seeds = [999]\nprove = {{ seconds = 60 }}\n[budget]\nevaluations = {task.evaluations}\n"
    text += task.instances(UNSEEN)
    for name, config in configs.items():
        text += f'[[methods]]\nname = "{name}"\nkind = "{config.get("algo", task.method)}"\n'
        text += "".join(
            f"params.{k} = {json.dumps(v)}\n" for k, v in config.items() if k != "algo"
        )
    (work / f"{task.method}.toml").write_text(text)
    command = [hubsweep, "run", f"{task.method}.toml", "--out", task.method]
    subprocess.run(command, cwd=work, check=True, capture_output=True)
    gaps = defaultdict(list)
    for run in csv.DictReader(
        (work / task.method / "runs.csv").read_text().splitlines()
    ):
        gaps[run["method"]].append(float(run["gap"] or 100))
    return {name: mean(values) for name, values in gaps.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hubsweep", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=list(TUNERS))
    parser.add_argument("--tasks", nargs="+", default=[task.method for task in TASKS])
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    hubsweep, seeds = str(given.hubsweep.resolve()), range(1, given.rounds + 1)
    given.work.mkdir(parents=True, exist_ok=True)
    print(
        "| Task | Tuner | Mean Gap | Best round | Worst round |\n|---|---|--:|--:|--:|"
    )
    for task in (task for task in TASKS if task.method in given.tasks):
        with ThreadPoolExecutor(given.jobs) as pool:
            rounds = {
                f"{tuner} {seed}": pool.submit(
                    winner, hubsweep, given.work, task, tuner, seed
                )
                for tuner in given.tuners
                for seed in seeds
            }
        gaps = mean_gaps(
            hubsweep, given.work, task, {k: v.result() for k, v in rounds.items()}
        )
        for tuner in given.tuners:
            own = [gaps[f"{tuner} {seed}"] for seed in seeds]
            figures = " | ".join(f"{summary(own):.2f}" for summary in (mean, min, max))
            print(f"| {task.method} | {tuner} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
