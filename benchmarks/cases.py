"""The work, and who enters for it.

An entry returns the job to time, and a function that turns the job's result into its error. What
it does before returning, such as importing, is not timed. Building the model is.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from . import cluster, matrices, truth

Entry = Callable[[], tuple[Callable[[], Any], Callable[[Any], float]]]
BOTH = ["mtsf", "availability"]
NAMES = ("lambda", "mu", "beta")


def _spares_model() -> Callable[[int], Any]:
    """The chain of `activation_standby` as a user would build it, with no further measures."""
    from relmodels import Model

    def build(N: int) -> Model:
        last = 2 * N + 1

        def moves(i: int) -> tuple[tuple[int, str], ...]:
            if i % 2:
                return ((i + 1, "beta") if i < last else (i - 1, "mu"),)
            return ((i + 1, "lambda"), (i - 2, "mu")) if i else ((1, "lambda"),)

        rates = {"lambda": 0.1, "mu": 0.2, "beta": 0.3}
        return Model.from_rule(0, moves, up=lambda i: i < last, parameters=rates)

    return build


def chain(N: int, rates: tuple[float, float, float], measures: list[str]) -> dict[str, Entry]:
    """Build the chain of spares and solve it. The measure "down" stands for every probability."""

    def check(found: list[Any]) -> float:
        mtsf, x = truth.spares(N, *rates)
        known = {"mtsf": [mtsf], "availability": [1 - x[-1]], "down": x[::-1]}
        return truth.error(
            found, [value for name in measures for value in known[name]][: len(found)]
        )

    def ours(exact: bool) -> Any:
        build = _spares_model()

        def job() -> list[Any]:
            named = [name for name in measures if name != "down"]
            result = build(N).solve(
                dict(zip(NAMES, rates, strict=True)), measures=named, exact=exact
            )
            return [
                *result.values(),
                *(list(result.states.values())[::-1] if "down" in measures else ()),
            ]

        return job, check

    def theirs(setting: str) -> Any:
        storm = import_module("benchmarks.storm")
        return partial(storm.solve, storm.spares(N, *rates), measures, setting), check

    def by_matrix(order: str) -> Any:
        def job() -> list[Any]:
            matrix, mtsf = matrices.spares(N, *rates), "mtsf" in measures
            time, x = (
                matrices.by_lu(matrix, order, mtsf)
                if order
                else matrices.by_gth(matrix.toarray(), mtsf)
            )
            known = {"mtsf": [time], "availability": [1 - x[-1]], "down": x[::-1]}
            return [value for name in measures for value in known[name]]

        return job, check

    small = N <= 1000
    # On these chains Storm's other settings take more than a minute.
    settings = (
        ("direct", "eigen", "elimination", "exact")
        if small
        else ("default", "direct", "eigen", "gmmxx")
    )
    entries: dict[str, Entry] = {"relmodels": partial(ours, False)}
    entries |= {"relmodels, exact": partial(ours, True)} if N == 1000 else {}
    entries |= {f"Storm: {s}": partial(theirs, s) for s in settings}
    entries |= {f"SciPy: {order}": partial(by_matrix, order) for order in matrices.ORDERS[:2]}
    return entries | ({"QuantEcon": partial(by_matrix, "")} if small else {})


def sweep(count: int, peers: bool = True) -> dict[str, Entry]:
    """The MTSF and the availability at N = 3 for many values of λ. Errors are from 100 of them."""
    rates = np.linspace(0.01, 1, count)

    def check(found: Any) -> float:
        rows = np.reshape(found, (count, 2))[:: count // 100]
        known = (truth.spares(3, rate, 0.2, 0.3) for rate in rates[:: count // 100])
        return truth.error(
            rows.ravel().tolist(), [v for mtsf, x in known for v in (mtsf, 1 - x[-1])]
        )

    def ours() -> Any:
        build = _spares_model()
        return lambda: build(3).sweep({"lambda": rates}, measures=BOTH), lambda t: check(
            t[BOTH].to_numpy()
        )

    def theirs(setting: str) -> Any:
        storm = import_module("benchmarks.storm")
        return partial(storm.sweep, storm.spares(3, None, 0.2, 0.3), rates.tolist(), setting), check

    def by_matrix(order: str) -> Any:
        fixed, slope = matrices.spares(3, 0, 0.2, 0.3), matrices.spares(3, 1, 0, 0)
        solve: Any = partial(matrices.by_lu, order=order, mtsf=True)
        if not order:
            fixed, slope, solve = (
                fixed.toarray(),
                slope.toarray(),
                partial(matrices.by_gth, mtsf=True),
            )
        return lambda: [(t, 1 - x[-1]) for t, x in (solve(fixed + r * slope) for r in rates)], check

    others: dict[str, Entry] = {f"Storm: {s}": partial(theirs, s) for s in ("symbolic", "direct")}
    others |= {"SciPy: NATURAL": partial(by_matrix, "NATURAL"), "QuantEcon": partial(by_matrix, "")}
    return {"relmodels": ours} | (others if peers else {})


def closed_forms() -> dict[str, Entry]:
    """Both closed forms at N = 30, checked at one point."""
    mtsf, x = truth.spares(30, 0.75, 0.5, 0.25)

    def ours() -> Any:
        import sympy

        build, point = (
            _spares_model(),
            dict(zip(NAMES, map(sympy.Rational, (0.75, 0.5, 0.25)), strict=True)),
        )

        def job() -> Any:
            sympy.core.cache.clear_cache()
            return build(30).derive(measures=BOTH)

        return job, lambda forms: truth.error(
            [f.subs(point) for f in forms.values()], [mtsf, 1 - x[-1]]
        )

    def theirs() -> Any:
        storm = import_module("benchmarks.storm")
        at = partial(storm.at, lam=0.75, mu=0.5, beta=0.25)
        job = partial(storm.solve, storm.spares(30, None, None, None), BOTH, "symbolic")
        return job, lambda forms: truth.error(list(map(at, forms)), [mtsf, 1 - x[-1]])

    return {"relmodels": ours, "Storm": theirs}


def groups(sizes: tuple[int, ...], lam: float = 0.02) -> dict[str, Entry]:
    """Build groups of unlike units, and find the unavailability."""

    def check(found: list[Any]) -> float:
        return truth.error(found, [truth.group_unavailability(sizes, lam)])

    def moves(state: tuple[int, ...]) -> Any:
        for g, (failed, units) in enumerate(zip(state, sizes, strict=True)):
            if failed < units:
                yield (*state[:g], failed + 1, *state[g + 1 :]), (units - failed) * lam
            if failed:
                yield (*state[:g], failed - 1, *state[g + 1 :]), g + 1

    def ours() -> Any:
        from relmodels import Model

        build = partial(
            Model.from_rule, (0,) * len(sizes), moves, up=lambda s: all(map(int.__lt__, s, sizes))
        )
        return lambda: [build().value("1 - availability")], check

    def theirs(setting: str) -> Any:
        storm = import_module("benchmarks.storm")
        return partial(storm.solve, storm.groups(sizes, lam), ["down"], setting), check

    def by_matrix(order: str) -> Any:
        def job() -> list[float]:
            rates, down = matrices.groups(sizes, lam)
            _, x = (
                matrices.by_lu(rates, order, False)
                if order
                else matrices.by_gth(rates.toarray(), False)
            )
            return [x[down].sum()]

        return job, check

    entries: dict[str, Entry] = {
        "relmodels": ours,
        "SciPy: MMD": partial(by_matrix, "MMD_AT_PLUS_A"),
    }
    entries |= {f"Storm: {s}": partial(theirs, s) for s in ("default", "direct", "eigen", "gmmxx")}
    return entries | ({"QuantEcon": partial(by_matrix, "")} if len(sizes) < 4 else {})


def _standby(shape: float) -> Any:
    from relmodels import Model, Transition

    repairs = [Transition(str(i + 1), str(i), clock="g") for i in (0, 1)]
    return Model(
        parameters={"lambda": 0.1},
        clocks={"g": {"distribution": "weibull", "shape": shape, "scale": 4}},
        transitions=[(0, 1, "lambda"), (1, 2, "lambda"), *repairs],
        initial=0,
        up=[0, 1],
    )


def weibull_sweep() -> Any:
    rates = np.linspace(0.001, 0.5, 1000)
    known = [truth.weibull_standby(rate, 4) for rate in rates]
    return lambda: _standby(2).sweep({"lambda": rates}), lambda t: truth.error(
        list(t["availability"]), known
    )


def simulation() -> Any:
    """The events are counted as they fire: the budget also charges for overhead."""
    from relmodels.solve.simulate.paths import Paths

    step, fired = Paths.step, [0]

    def counted(paths: Paths) -> Any:
        fired[0] += len(paths.state)
        return step(paths)

    def job() -> Any:
        fired[0] = 0
        return _standby(2).simulate(seed=1, events=12_000_000)

    def check(run: Any) -> float:
        assert fired[0] >= 5_000_000, fired
        return truth.error([run["availability"].estimate], [truth.weibull_standby(0.1, 4)])

    Paths.step = counted  # type: ignore[method-assign]
    return job, check


def loading() -> Any:
    from relmodels import load

    folder = tempfile.TemporaryDirectory()
    _spares_model()(5000).save(Path(folder.name) / "m.yaml")
    known = [1 - truth.spares(5000, 0.3, 0.2, 0.3)[1][-1]]
    return lambda: load(Path(folder.name) / "m.yaml"), lambda m: truth.error(
        [m.value("availability", {"lambda": 0.3})], known
    )


def command(*arguments: str) -> Any:
    """A whole process. If it prints JSON, its availability is checked."""
    job = partial(subprocess.check_output, [sys.executable, "-m", "relmodels", *arguments])

    def check(out: bytes) -> float:
        return (
            truth.error([json.loads(out)["availability"]], [1 / (0.08 + 1.04**-2)])
            if "--json" in arguments
            else math.nan
        )

    return job, check


def family(N: int) -> dict[str, Entry]:
    """Build the chain of spares from its file and from a rule. Only the check solves it."""

    def check(model: Any) -> float:
        found = model.value("availability", dict(zip(NAMES, SLOW, strict=True)))
        return truth.error([found], [1 - truth.spares(N, *SLOW)[1][-1]])

    def from_file() -> Any:
        from relmodels import load

        path = Path(STARTER).parents[2] / "papers/activation_standby/model.yaml"
        return lambda: load(path).member({"N": N}), check

    return {"relmodels": from_file, "`from_rule`": lambda: (partial(_spares_model(), N), check)}


SLOW = (0.19, 0.2, 0.3)
STARTER = str(Path(__file__).parent.parent / "relmodels/files/examples/starter.yaml")
CASES: dict[str, Callable[[], dict[str, Entry]]] = {
    "sweep of 10,000 values of λ, N = 3": partial(sweep, 10_000),
    "closed forms, N = 30": closed_forms,
    "N = 1000": partial(chain, 1000, SLOW, BOTH),
    "N = 100,000, availability": partial(chain, 100_000, SLOW, ["availability"]),
    "stiff: N = 5, λ = 1e-6, μ = 1, β = 10": partial(chain, 5, (1e-6, 1, 10), ["mtsf", "down"]),
    "stiff: N = 15, λ = 1e-12, μ = 1e3, β = 1": partial(
        chain, 15, (1e-12, 1e3, 1), ["mtsf", "down"]
    ),
    "N = 1,000,000, availability": partial(chain, 1_000_000, SLOW, ["availability"]),
    "sweep of 100,000 values": partial(sweep, 100_000, False),
    "sweep of 1,000,000 values": partial(sweep, 1_000_000, False),
    "3 groups, 4,913 states": partial(groups, (16,) * 3),
    "4 groups, 14,641 states": partial(groups, (10,) * 4),
    "4 groups, 50,625 states": partial(groups, (14,) * 4),
    **cluster.CASES,
    "build a family's 200,002 states from its file": partial(family, 100_000),
    "load a file of 15,002 transitions": lambda: {"relmodels": loading},
    "sweep of 1,000 values, Weibull repair": lambda: {"relmodels": weibull_sweep},
    "simulate over 5 million events": lambda: {"relmodels": simulation},
    "`relmodels --help`": lambda: {"relmodels": partial(command, "--help")},
    "`relmodels solve`, a small file": lambda: {
        "relmodels": partial(command, "solve", STARTER, "--json")
    },
}
