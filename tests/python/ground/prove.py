"""Judges the predictive method on random plants. doc/proving-ground.md has the verdicts."""

import argparse
import multiprocessing
import os
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from display import plot, table
from plants import draw
from shrink import shrink
from verdicts import VERDICTS, judge, try_out

BATCH = 100

Flags = dict[int, dict[str, str]]  # For each flagged seed, the evidence of each verdict.


def _spread(function: Callable[[Any], Any], tasks: Sequence[Any], jobs: int) -> list[Any]:
    if jobs == 1:
        return list(map(function, tasks))
    # HiGHS has threads, which a fork would lose.
    with ProcessPoolExecutor(jobs or os.cpu_count(), multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, tasks))


def _judge_batch(seeds: Sequence[int], cache: Path | None) -> Flags:
    trials = try_out([draw(seed) for seed in seeds], cache=cache)
    return {t.world.plant.seed: found for t in trials if (found := judge(t))}


def survey(seeds: Sequence[int], jobs: int = 1, cache: Path | None = None) -> Flags:
    batches = [seeds[k : k + BATCH] for k in range(0, len(seeds), BATCH)]
    parts = _spread(partial(_judge_batch, cache=cache), batches, jobs)
    return {seed: found for part in parts for seed, found in part.items()}


def by_verdict(flags: Flags) -> dict[str, list[int]]:
    seeds = {name: [seed for seed in flags if name in flags[seed]] for name in VERDICTS}
    return seeds | {"any": list(flags)}


def _summary(seeds: range, flags: Flags) -> str:
    traits = {seed: draw(seed).trait_names() for seed in seeds}
    overall = Counter(name for names in traits.values() for name in names)
    lines = []
    for verdict, flagged in by_verdict(flags).items():
        lines.append(f"{verdict:<11}{len(flagged):5} {len(flagged) / len(seeds):7.2%}")
        counts = Counter(name for seed in flagged for name in traits[seed])
        usual = {name: overall[name] * len(flagged) / len(seeds) for name in counts}
        ranked = sorted(counts, key=lambda n: ((usual[n] - counts[n]) / usual[n] ** 0.5, n))
        if often := [n for n in ranked[:6] if counts[n] > max(2, 1.3 * usual[n])]:
            shown = (f"{n} {counts[n]} (x{counts[n] / usual[n]:.1f})" for n in often)
            lines.append("  traits: " + ", ".join(shown))
        if flagged and verdict != "any":
            lines.append("  seeds: " + " ".join(map(str, flagged)))
    return "\n".join(lines)


def _shrunk_line(case: tuple[int, str]) -> str:
    seed, verdict = case
    small = shrink(draw(seed), verdict)
    sides = (small.agents, small.outputs, [small])
    parts = (" ".join("+".join(p.traits) or "-" for p in side) for side in sides)
    return f"{seed:5} {verdict:<11}" + " | ".join(parts)


def _show_range(args: argparse.Namespace) -> None:
    start = time.perf_counter()
    flags = survey(args.seeds, args.jobs, args.cache)
    each = 1e3 * (time.perf_counter() - start) / len(args.seeds)
    print(
        f"{_summary(args.seeds, flags)}\n{len(args.seeds)} plants, {each:.1f} ms each", flush=True
    )
    if args.shrink:
        cases = [(seed, args.verdict or next(iter(found))) for seed, found in flags.items()]
        cases = [(seed, verdict) for seed, verdict in cases if verdict in flags[seed]]
        print(" seed verdict    agents | outputs | plant")
        print("\n".join(_spread(_shrunk_line, cases, args.jobs)))


def _show_seed(args: argparse.Namespace) -> None:
    trial = try_out([draw(args.seeds[0])])[0]
    found = [name for name in judge(trial) if args.verdict in (None, name)]
    if args.shrink and found:
        trial = try_out([shrink(trial.world.plant, found[0])])[0]
    verdicts = [f"{name}: {evidence}" for name, evidence in judge(trial).items()]
    text = "\n".join([str(trial.world.plant), *(verdicts or ["passes"])])
    print(text)
    if args.table:
        print(table(trial, args.table))
    if args.plot:
        plot(trial, args.plot, text)


def span(text: str) -> range:
    first, colon, end = text.partition(":")
    chosen = range(int(first), int(end) if colon else int(first) + 1)
    if not chosen or chosen.start < 0:
        raise ValueError(text)
    return chosen


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=span, help="a seed, or FIRST:END")
    parser.add_argument("--jobs", type=int, default=1, help="processes; 0 is one for each core")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keeps the oracle's answers")
    parser.add_argument("--shrink", action="store_true", help="simplify while the verdict stays")
    parser.add_argument("--verdict", choices=VERDICTS, help="the one to shrink; else the first")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw one seed's run")
    parser.add_argument("--table", type=span, metavar="FROM:TO", help="print one seed's steps")
    args = parser.parse_args(arguments)
    if len(args.seeds) == 1:
        _show_seed(args)
    elif args.plot or args.table:
        parser.error("--plot and --table take one seed")
    else:
        _show_range(args)


if __name__ == "__main__":
    main()
