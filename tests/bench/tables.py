"""The tables of doc/performance.md, row for row, from the measurements."""

from dataclasses import dataclass

Measured = dict[str, float]


@dataclass
class Figure:
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return (self.at_least is not None and not self.value >= self.at_least) or (
            self.at_most is not None and not self.value <= self.at_most
        )

    def __str__(self) -> str:
        rounded = float(f"{self.value:.3g}")
        text = f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"
        for sign, target in (("≥", self.at_least), ("≤", self.at_most)):
            if target is not None:
                text += f" ({sign}{target:,g}{': missed' if self.missed else ''})"
        return text


Cell = str | float | Figure


@dataclass
class Table:
    header: list[str]
    rows: list[list[Cell]]

    @property
    def misses(self) -> int:
        return sum(isinstance(cell, Figure) and cell.missed for row in self.rows for cell in row)

    def __str__(self) -> str:
        def line(cells: list[str]) -> str:
            return "| " + " | ".join(cells) + " |"

        texts = [
            [str(cell if isinstance(cell, str | Figure) else Figure(cell)) for cell in row]
            for row in self.rows
        ]
        return "\n".join([line(self.header), "|---" * len(self.header) + "|", *map(line, texts)])


def predictive_steps(t: Measured) -> Table:
    rows: list[list[Cell]] = []
    for name, case in (
        ("full compliance", ""),
        ("the same, with thinner far ends", "_crowded"),
        ("shortfalls", "_short"),
        ("shortfalls, risk 0.001", "_at_risk"),
    ):
        step, binding = t[f"predictive{case}_54"], t[f"predictive{case}_binding_54"]
        ratio = Figure(step / t[f"stochastic{case}_54"], at_most=3)
        rows.append([name, binding, 1e6 * step, ratio])
    return Table(["Case", "Limits binding", "Step, µs", "Times the stochastic step"], rows)


def solving_peers(t: Measured) -> Table:
    rows: list[list[Cell]] = []
    for name, key, ours, target, most_steps in (
        ("predictive", "predictive{}_54", "predictive_54", None, 3),
        ("predictive, from Python", "python_predictive{}", "predictive_54", None, 3),
        ("stochastic", "stochastic{}_54", "predictive_54", None, None),
        ("DAQP", "daqp{}", "predictive_54", 1, None),
        ("gradient projection", "projection{}", "predictive_fixed_54", 5000, None),
    ):
        if key.format("") in t:
            step = t[key.format("")]
            ratio = Figure(step / t[ours], at_least=target)
            steps = Figure(t[key.format("_cold_steps")], at_most=most_steps)
            rows.append([name, 1e6 * step, ratio, steps, 1e6 * t[key.format("_cold")]])
    header = ["Method", "Step, µs", "Times predictive", "Steps until limits hold", "Their CPU, µs"]
    return Table(header, rows)


def predictive_fleets(t: Measured) -> Table:
    rows: list[list[Cell]] = []
    # Memory is linear if ten times the agents take no more each.
    linear = round(t["predictive_bytes_10000"] / 10_000, -1)
    for n, binding, ratio, size in ((10_000, None, None, None), (100_000, 200, 30, linear)):
        step = t[f"predictive_{n}"]
        rows.append(
            [
                f"{n:,}",
                Figure(t[f"predictive_least_binding_{n}"], at_least=binding),
                1e3 * step,
                Figure(step / t[f"plain_{n}"], at_most=ratio),
                Figure(t[f"predictive_bytes_{n}"] / n, at_most=size),
            ]
        )
    header = ["Agents", "Fewest binding", "Step, ms", "Times the plain step", "Bytes an agent"]
    return Table(header, rows)


def stochastic_steps(t: Measured) -> Table:
    rows: list[list[Cell]] = [
        ["6 agents: µs", 1e6 * t["dense_6"]],
        ["times faster than NumPy", Figure(t["numpy"] / t["dense_6"], at_least=100)],
        ["the same, from Python", Figure(t["numpy"] / t["python"], at_least=5)],
        ["54 agents, 97 limits: µs", 1e6 * t["limits_54"]],
    ]
    for peer, target in (
        ("PrimalDualOptimizer", 50),
        ("GradientProjectionOptimizer", 1000),
        ("OSQP", None),
        ("tvopt", None),
    ):
        if peer in t:
            rows.append([f"times faster than {peer}", Figure(t[peer] / t["limits_54"], target)])
    for m, n, most in ((97, 108, 1.6), (1000, 2000, 1.15)):
        ratio = Figure(t[f"copying_{m}"] / t[f"dgemv_{m}"], at_most=most)
        rows.append([f"{m}x{n}: times one `cblas_dgemv`", ratio])
    million = t["radial_1000000"]
    rows += [
        ["1,000 agents: radial over dense speed", Figure(t["dense_1000"] / t["radial_1000"], 30)],
        ["AVX2 over portable speed", t["portable_1000"] / t["radial_1000"]],
        ["1,000,000 agents, radial: ms", 1e3 * million],
        ["its set-up: ms", 1e3 * t["setup_1000000"]],
        ["time an agent, over 10,000's", Figure(million / t["radial_10000"] / 100, at_most=3)],
        ["bytes an agent", Figure(t["bytes_1000000"] / 1e6, at_most=300)],
        ["a decay to zero: times a steady loop", t["decay_slowdown"]],
    ]
    return Table(["Step", "Figure"], rows)


def latencies(t: Measured) -> Table:
    rows: list[list[Cell]] = [
        [method, *(1e6 * t[f"{method}_latency_{share}"] for share in ("median", "p999", "max"))]
        for method in ("stochastic", "predictive")
    ]
    return Table(["Method", "Median, µs", "99.9%", "Maximum"], rows)


TABLES = (predictive_steps, solving_peers, predictive_fleets, stochastic_steps, latencies)
