"""Whole runs of the program: beside emcee and pylhe, and on small and large samples."""

import itertools
import json
from functools import partial
from pathlib import Path

import pylhe
from measure import FIRST, Rows, cascade, with_memory
from posterior import by_emcee
from timing import Work, interleaved, timed

BENCHMARKS = [("2+2+3", "500,400,150,100"), ("2+2+3", "400,350,300,100"), ("3+3", "500,300,100")]
RESOLUTION = "--resolution 0.1,0.1,0.02,0.02"
EFFECTS = f"--widths 2.5,2,0,0 {RESOLUTION} --unordered 1,2"
TOP, TOP_WIDTHS = "2+2 --masses 173,80.4,0", "--widths 1.49,2.05,0 --angular Y=0.3,0.7,0"
PAIR = "--with 2+2 --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --min-pt 30,20,30,20 --max-eta 2.5 --min-dr 0.4 --unordered 1,3"


def each_seed(arguments: str, *more: object) -> Work:
    """Every round takes the next seed."""
    seeds = itertools.count()
    return lambda: cascade(arguments, *more, "--seed", next(seeds)).seconds


def per_effective_draw(topology: str, file: Path) -> Work:
    seeds = itertools.count()

    def work() -> float:
        fit = cascade(f"fit {topology} --draws 20000 --threads 1 --json --seed {next(seeds)}", file)
        return fit.seconds / float(json.loads(fit.output)["effective_sample_size"])

    return work


def draws(folder: Path) -> Rows:
    rows, file = [], folder / "events.csv"
    for topology, masses in BENCHMARKS:
        cascade(f"sample {topology} --masses {masses} --visible-masses 5,5,5,5 -o", file)
        peer = by_emcee([int(n) for n in topology.split("+")], [float(m) for m in masses.split(",")], file)
        ours, theirs = interleaved([per_effective_draw(topology, file), peer], 15)
        rows.append([f"{topology} ({masses})", str(ours.per(1)), str(theirs.per(1)), str(theirs / ours)])
    return rows


def ordinary_samples(folder: Path) -> Rows:
    rows, file = [], folder / "events.csv"
    tops = "--widths 1.49,2.05,0"
    cases = [
        ("100 perfect events", FIRST, "2+2+3", 15),
        ("300 events with resolution", f"{FIRST} -n 300 {RESOLUTION}", f"2+2+3 {RESOLUTION}", 9),
        (
            "300 events with resolution, widths, background and unordered visibles",
            f"{FIRST} -n 300 {EFFECTS} --background 0.2",
            f"2+2+3 {EFFECTS} --background fit",
            9,
        ),
        (
            "10,000 tops with widths",
            f"{TOP} --visible-masses 4.7,0 --boost -n 10000 {tops}",
            f"2+2 {tops} --fix M1=80.4 --fix M2=0",
            2,
        ),
    ]
    for title, sample, fit, rounds in cases:
        cascade(f"sample {sample} -o", file)
        [seconds] = interleaved([each_seed(f"fit {fit}", file)], rounds)
        rows.append([title, str(seconds.times(1e3))])
    return rows


def other_work(folder: Path) -> Rows:
    table, record = folder / "events.csv", folder / "events.lhe"
    cascade(f"sample {FIRST} -o", table)
    cascade(f"sample {FIRST} --boost -n 100000 -o", record)
    (identify,) = interleaved([each_seed("identify", table)], 5)
    two, one = interleaved([each_seed(f"study {FIRST} --toys 100 --threads {threads}") for threads in (2, 1)], 3)
    by_pylhe = timed(lambda: sum(len(event.particles) for event in pylhe.LHEFile.fromfile(record).events))
    ours, theirs = interleaved([timed(lambda: cascade("inspect", record)), by_pylhe], 3)
    return [
        ["`identify` on 100 events of four visibles", str(identify), "", ""],
        ["a study of 100 toys", str(two), "one core", str(one / two)],
        ["reading 100,000 Les Houches events", str(ours), "pylhe", str(theirs / ours)],
    ]


def growth(folder: Path, title: str, sample: str, fit: str, counts: list[int]) -> Rows:
    peaks = dict.fromkeys(counts, 0.0)

    def work(count: int) -> float:
        done, megabytes = with_memory(f"fit {fit} --json", folder / f"{count}.parquet")
        assert json.loads(done.output)["status"] == "ok", f"{title}, {count}"
        peaks[count] = max(peaks[count], megabytes)
        return done.seconds

    for count in counts:
        cascade(f"sample {sample} -n {count} -o", folder / f"{count}.parquet")
    times = interleaved([partial(work, count) for count in counts], 3)
    return [
        [title, f"{count:,}", str(seconds), str(seconds.times(1e6 / count)), f"{peaks[count]:.0f}"]
        for count, seconds in zip(counts, times, strict=True)
    ]


def large_samples(folder: Path) -> Rows:
    pair = f"{PAIR} {TOP_WIDTHS}"
    return [
        *growth(folder, "perfect", FIRST, "2+2+3", [1_000, 10_000, 100_000, 1_000_000]),
        *growth(folder, "with resolution", f"{FIRST} {RESOLUTION}", f"2+2+3 {RESOLUTION}", [1_000, 10_000, 100_000]),
        *growth(folder, "top pairs", f"{TOP} {pair}", f"2+2 {pair} --fix M2=0", [1_000, 10_000, 100_000]),
    ]
