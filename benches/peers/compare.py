#!/usr/bin/env python3
"""Times epilag beside its peers on one thread, and prints CPU nanoseconds per unit of work and the ratio.

Usage: compare.py PROGRAM [WORKLOAD[:PEER] ...]     (default: every workload against its fastest peer)

A unit of work is a change of state, but a person-day in the two seasons. Each side takes its best of three runs.
Set-up is left out on both: epilag's is the time of the same scenario with next to no horizon.
The Rust peers are built here on first use. Covasim needs the packages in requirements.txt.
"""

import csv
import math
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
ROUNDS = 3
Metrics = dict[str, float]


@dataclass
class Workload:
    peer: str
    arguments: list[str]
    scenario: str
    work: Callable[[Metrics], float]
    """The units of work in a run that measured these metrics."""
    tolerance: float = 0.03
    """How far the two sides' shares of missed infection may differ."""


def two_state(people: int, keys: str, rate: float, replications: int, horizon: float) -> str:
    return (
        f"population.size = {people}\n{keys}\noutput.people = false\n"
        f"policy = {{ kind = 'fixed', screen_rate = {rate}, retest_rate = {rate} }}\n"
        f"simulation = {{ start = 'healthy', replications = {replications}, horizon = {horizon} }}\n"
    )


def independent(name: str, people: int) -> Workload:
    def shares(total: float, ratio: float) -> list[float]:
        first = total / sum(ratio**k for k in range(10))
        return [first * ratio ** (j % 10) * (1 + j / 1e5 * (people > 10)) for j in range(people)]

    lam, mu = shares(6, 0.9), shares(4, 1.1)
    recoveries = sum(a * b / (a + b) for a, b in zip(lam, mu, strict=True)) / people
    keys = f"population.infection_rate = {lam}\npopulation.recovery_rate = {mu}"
    scenario = two_state(people, keys, 0.8, 32, 1e7 / people)
    return Workload("rebop", [name], scenario, lambda metrics: (2 * recoveries + 0.8 * metrics["delta_e"]) * 32e7)


def pair() -> Workload:
    keys = "population.infection_rate = 2.5\npopulation.recovery_rate = 5\ncontacts.rate = 10"
    scenario = two_state(2, keys, 5, 32, 1e5)
    return Workload("rebop", ["pair"], scenario, lambda m: (10 * m["infected"] + 5 * m["delta_e"]) * 64e5)


def network(people: int, replications: int, horizon: float) -> Workload:
    keys = "population.infection_rate = 0.01\npopulation.recovery_rate = 0.2\n"
    keys += "contacts = { rate = 0.1, graph = 'regular', degree = 10 }"
    scenario, time = two_state(people, keys, 0.3, replications, horizon), people * replications * horizon
    return Workload(
        "ixa", ["network", str(people)], scenario, lambda m: (0.4 * m["infected"] + 0.3 * m["delta_e"]) * time
    )


def season(peer: str, arguments: list[str], policy: str, replications: int) -> Workload:
    scenario = (HERE / "season.toml").read_text()
    scenario = scenario.replace('kind = "fixed"', f'kind = "{policy}"')
    scenario = scenario.replace("replications = 8", f"replications = {replications}")
    return Workload(peer, arguments, scenario, lambda _: 100_000 * 180 * replications, tolerance=0.06)


WORKLOADS = {
    "paper": independent("paper", 10),
    "crowd": independent("crowd", 10_000),
    "pair": pair(),
    "network-1k": network(1_000, 32, 2000),
    "network-100k": network(100_000, 2, 200),
    "network-1m": network(1_000_000, 2, 50),
    "season": season("ixa", ["season", "100000"], "fixed", 8),
    "season-adaptive": season("covasim", ["season"], "adaptive", 2),
}


def cpu_seconds(*command: str | Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def time_epilag(program: str, workload: Workload) -> tuple[float, float]:
    """Nanoseconds for a unit of work, and the share missed."""
    with tempfile.TemporaryDirectory() as out:
        scenario = Path(out, "bench.toml")
        scenario.write_text(workload.scenario)
        run = program, "run", scenario, "--out", out, "--threads", "1", "--quiet"
        set_up = cpu_seconds(*run, "--set", "simulation.horizon=1e-6")
        seconds = cpu_seconds(*run) - set_up
        with open(f"{out}/bench/summary.csv") as file:
            metrics = {row["metric"]: float(row["simulated"] or "nan") for row in csv.DictReader(file)}
    return seconds * 1e9 / workload.work(metrics), metrics["missed"]


def time_peer(name: str, arguments: list[str]) -> tuple[float, float]:
    if name in ("rebop", "ixa"):
        start = ["cargo", "run", "--release", "--quiet", "--locked", "--"]
    else:
        start = [sys.executable, "peers.py"]
    cells = subprocess.check_output([*start, name, *arguments], text=True, cwd=HERE).splitlines()[-1].split(",")
    return float(cells[5]), float(cells[6])


def compare(program: str, choice: str) -> None:
    name, _, peer = choice.partition(":")
    workload = WORKLOADS.get(name) or sys.exit(f"the workloads are {', '.join(WORKLOADS)}")
    peer = peer or workload.peer
    runs = [(time_epilag(program, workload), time_peer(peer, workload.arguments)) for _ in range(ROUNDS)]
    (ours, our_missed), (theirs, their_missed) = min(run[0] for run in runs), min(run[1] for run in runs)
    # Covasim has a model of its own, and no such share.
    if not math.isnan(their_missed) and abs(our_missed / their_missed - 1) > workload.tolerance:
        sys.exit(f"{name}: not the same work: missed is {our_missed} against {their_missed}")
    print(f"{name}: epilag {ours:.1f} ns, {peer} {theirs:.1f} ns, ratio {theirs / ours:.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for argument in sys.argv[2:] or WORKLOADS:
        compare(sys.argv[1], argument)
