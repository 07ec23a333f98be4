"""A run as a picture or as a table, in the generator's units."""

from pathlib import Path

import numpy as np
from closed_loop import SAMPLES
from verdicts import Trial
from world import STEPS, TIME

import sofo


def table(trial: Trial, steps: range) -> str:
    w, run = trial.world, trial.run
    columns = {}
    for i in range(w.n):
        columns |= {f"u{i}": run.u[:, i], f"x{i}": run.x[:, i], f"cap{i}": w.ceiling[:, i]}
    for j in range(w.m):
        columns |= {f"y{j}": run.y[:, j], f"read{j}": run.readings[:, j]}
    reports = dict(zip(SAMPLES.tolist(), run.states, strict=True))
    lines = [f"y{j} within {w.lower[j]:.3f} and {w.upper[j]:.3f}" for j in range(w.m)]
    lines.append("step" + "".join(f"{name:>8}" for name in columns))
    for t in range(max(steps.start, 0), min(steps.stop, STEPS)):
        notes = ["excused"] * int(trial.allow.excused[t])
        notes += [sofo.Limit(state).name for state in reports.get(t, ())]
        values = "".join(f"{column[t]:8.3f}" for column in columns.values())
        lines.append(" ".join([f"{t:4}{values}", *notes]))
    return "\n".join(lines)


def plot(trial: Trial, path: Path, title: str) -> None:
    from matplotlib.figure import Figure  # The quick tests run without it.

    w, run = trial.world, trial.run
    figure = Figure(figsize=(11, 1.2 + 1.7 * (w.m + w.n)), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", size=9)
    axes = figure.subplots(w.m + w.n, sharex=True)
    for j, ax in enumerate(axes[: w.m]):
        ax.plot(run.y[:, j], lw=1, label="y")
        ax.plot(run.readings[:, j], ".", ms=2, label="read")
        ax.plot(w.outputs(w.uncontrolled())[:, j], c="grey", lw=0.5, label="no control")
        for limit in filter(np.isfinite, (w.lower[j], w.upper[j])):
            ax.axhline(limit, c="red", lw=0.8)
        for state, marker in ((sofo.Limit.BINDING, "k|"), (sofo.Limit.UNMET, "rx")):
            at = SAMPLES[run.states[:, j] == state]
            ax.plot(at, np.full(len(at), w.limit[j]), marker, label=state.name)
        shade = {"color": "0.92", "transform": ax.get_xaxis_transform(), "label": "not judged"}
        ax.fill_between(TIME, 0, 1, where=~trial.judged, **shade)
        ax.set_ylabel(f"y{j}")
    for i, ax in enumerate(axes[w.m :]):
        could = w.floor[:, i] * w.mean_share[i], w.ceiling[:, i] * w.mean_share[i]
        ax.fill_between(TIME, *could, color="#fff3c4", label="could give")
        ax.plot(run.u[:, i], lw=1, label="u")
        ax.plot(run.x[:, i], lw=1, label="x")
        safe = trial.oracle.taken[trial.costed, i] * w.mean_share[i]
        ax.plot(SAMPLES[trial.costed], safe, "g.", label="safe x")
        ax.set_ylabel(f"x{i}")
    for ax in (axes[0], axes[w.m]):
        ax.legend(fontsize=7, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=80)
