"""Times Cascade beside its peers in one run, and rewrites the tables of docs/speed.md."""

import json
import os
import tempfile
from pathlib import Path

# The peers get one core too. This must come before numpy is imported.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pylhe
from measure import PROJECT, cascade, megabytes, publish, run, seconds
from posterior import emcee_rate
from samplers import madspace_rate, root_rate

PAGE = PROJECT / "docs/speed.md"
BENCHMARKS = [("2+2+3", "500,400,150,100"), ("2+2+3", "400,350,300,100"), ("3+3", "500,300,100")]
FIRST = "2+2+3 --masses 500,400,150,100 --visible-masses 5,5,5,5"
EFFECTS = "--widths 2.5,2,0,0 --resolution 0.1,0.1,0.02,0.02 --unordered 1,2"

Rows = list[list[str]]


def kernel_and_sampler(ours: dict[str, float]) -> Rows:
    likelihood = f"ln L of 1,000 events: {ours['likelihood_seconds'] * 1e6:.2f} µs"
    rate, root, madspace = ours["events_per_second"], root_rate(), madspace_rate()
    fresh = ours["events_per_second_into_new_memory"]
    peers = f"ROOT {root / 1e6:.1f}, madspace {madspace / 1e6:.1f} million"
    return [
        [likelihood, "nalgebra determinant and logarithm", f"{ours['times_nalgebra']:.0f}", "200"],
        ["the same", "unrolled scalar determinant and logarithm", f"{ours['times_unrolled']:.1f}", "15"],
        ["the same, at 9 multiply-adds an event", "the CPU's peak rate", f"{ours['share_of_peak']:.2f}", "0.5"],
        ["a further event within the L1 cache", "the same", f"{ours['share_of_peak_in_cache']:.2f}", ""],
        [f"events a second, 10,000 a call: {rate / 1e6:.0f} million", peers, f"{rate / max(root, madspace):.1f}", "15"],
        [f"a million a call: {fresh / 1e6:.0f} million", "the same", f"{fresh / max(root, madspace):.1f}", ""],
    ]


def draws(folder: Path) -> Rows:
    rows, file = [], folder / "events.csv"
    for topology, masses in BENCHMARKS:
        cascade(f"sample {topology} --masses {masses} --visible-masses 5,5,5,5 -o", file)
        fit = cascade(f"fit {topology} --draws 20000 --threads 1 --json", file)
        ours = json.loads(fit.output)["effective_sample_size"] / fit.seconds
        theirs = emcee_rate([int(n) for n in topology.split("+")], [float(m) for m in masses.split(",")], file)
        work = f"effective draws a second, {topology} ({masses}): {ours:,.0f}"
        rows.append([work, f"numpy and emcee, {theirs:.0f}", f"{ours / theirs:.0f}", "100"])
    return rows


def cores_and_files(folder: Path) -> Rows:
    one, two = (cascade(f"study {FIRST} --toys 100 --threads {threads}").seconds for threads in (1, 2))
    file, times = folder / "events.lhe", []
    for count in (1_000_000, 100_000):
        cascade(f"sample {FIRST} --boost -n {count} -o", file)
        times.append(seconds(lambda: cascade("inspect", file), 2))
    theirs = seconds(lambda: sum(len(event.particles) for event in pylhe.LHEFile.fromfile(file).events), 1)
    return [
        ["a study on two cores", "one core", f"{one / two:.2f}", "1.8"],
        [f"100,000 Les Houches events: {times[1]:.2f} s", f"pylhe, {theirs:.1f} s", f"{theirs / times[1]:.1f}", "20"],
        ["the time for ten times as many", "100,000 events", f"{times[0] / times[1]:.1f}", "10"],
    ]


def waiting(ours: dict[str, float], folder: Path) -> Rows:
    file = folder / "events.csv"
    fits = ", ".join(f"{ours[f'fit_seconds_{number}'] * 1e3:.0f}" for number in (1, 2, 3))
    cascade(f"sample {FIRST} -o", file)
    fit, identify = seconds(lambda: cascade("fit 2+2+3", file)), seconds(lambda: cascade("identify", file), 2)
    cascade(f"sample {FIRST} -n 300 {EFFECTS} --background 0.2 -o", file)
    imperfect = cascade(f"fit 2+2+3 {EFFECTS} --background fit", file).seconds
    return [
        ["a 100-event fit of each benchmark, on one core", f"{fits} ms", ""],
        ["`fit` of the first, on two cores", f"{fit * 1e3:.0f} ms", "50 ms"],
        ["`identify` on four visibles", f"{identify:.1f} s", "1 s"],
        ["a study of 1,000 toys", f"{cascade(f'study {FIRST} --toys 1000').seconds:.0f} s", "30 s"],
        ["300 events with all four effects", f"{imperfect:.1f} s", "30 s"],
    ]


def large_samples(folder: Path) -> Rows:
    rows, file = [], folder / "events.parquet"
    for count in (1_000, 10_000, 100_000, 1_000_000):
        cascade(f"sample {FIRST} -n {count} -o", file)
        fit, memory = cascade("fit 2+2+3 --json", file), megabytes("fit 2+2+3", file)
        rows.append([f"{count:,}", f"{fit.seconds:.2f} s", f"{memory:.0f} MB", json.loads(fit.output)["status"]])
    return rows


def compilation(folder: Path) -> Rows:
    crate = folder / "user"
    (crate / "src").mkdir(parents=True)
    manifest = f'[package]\nname = "user"\nedition = "2024"\n[dependencies]\ncascade-runtime.path = "{PROJECT}/cascade-runtime"'
    (crate / "Cargo.toml").write_text(manifest)

    def check(expression: str) -> float:
        (crate / "src/main.rs").write_text(f"#![allow(dead_code)] fn main() {{ let _chain = {expression}; }}")
        return run("cargo", "check", "-q", "--config", "build.incremental=false", folder=crate).seconds

    check("0")
    empty = check("1")
    chains = ["2+2+3", "2+2+2+2+2+2+2+2", "5+5+5"]
    rows = [[f"`cascade!({it})`", f"{check(f'cascade_runtime::cascade!({it})') - empty:.2f} s"] for it in chains]
    catalogue = (PROJECT / "topologies/src/catalogue.rs").read_text()
    return [
        *rows,
        ["the catalogue's 30 chains", f"{check('{ ' + catalogue.split(chr(10), 1)[1] + ' }') - empty:.2f} s"],
    ]


def main() -> None:
    run("cargo", "build", "-q", "--release")
    lines = run("cargo", "bench", "-q", "-p", "cascade-tests", "--bench", "speed").output.splitlines()
    ours = {name: float(figure) for name, figure in map(str.split, lines)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        peers = kernel_and_sampler(ours) + draws(folder) + cores_and_files(folder)
        publish(PAGE, "peers", ["work", "baseline", "ratio", "target"], peers)
        publish(PAGE, "waiting", ["work", "time", "aim"], waiting(ours, folder))
        publish(PAGE, "large", ["events", "time", "peak memory", "status"], large_samples(folder))
        publish(PAGE, "compilation", ["code", "expansion and type checking"], compilation(folder))


if __name__ == "__main__":
    main()
