"""Storm's entries. Its models are written by hand, in the compact form that suits it."""

import tempfile
from pathlib import Path
from typing import Any

import stormpy
import stormpy.pars

SPARES = """ctmc
const int N = {N};
{constants}
module m
  s : [0..2*N+1] init 0;
  <> mod(s,2)=0 -> lam : (s'=s+1);
  <> mod(s,2)=1 & s<2*N -> beta : (s'=s+1);
  <> mod(s,2)=0 & s>0 -> mu : (s'=s-2);
  <> s=2*N+1 -> mu : (s'=s-1);
endmodule
label "failed" = s=2*N+1;
"""
QUERIES = {
    "mtsf": 'T=? [F "failed"]',
    "availability": 'S=? [!"failed"]',
    "down": 'S=? ["failed"]',
    "unreliability(2000)": 'P=? [F<=2000 "failed"]',
    "total(1 - availability, 2000)": 'R{"down"}=? [C<=2000]',
}
NUMBERS = {"exact": stormpy.Rational, "symbolic": stormpy.RationalFunction}


def spares(N: int, *rates: float | None) -> str:
    """The chain of `activation_standby`. A rate of None stays symbolic."""
    pairs = zip(("lam", "mu", "beta"), rates, strict=True)
    lines = (
        f"const double {name}{'' if rate is None else f' = {rate!r}'};" for name, rate in pairs
    )
    return SPARES.format(N=N, constants="\n".join(lines))


def groups(sizes: tuple[int, ...], lam: float) -> str:
    """Independent groups of units."""
    modules = (
        f"module m{g}\n  k{g} : [0..{n}] init 0;\n"
        f"  <> k{g}<{n} -> ({n}-k{g})*{lam} : (k{g}'=k{g}+1);\n"
        f"  <> k{g}>0 -> {g + 1} : (k{g}'=k{g}-1);\nendmodule\n"
        for g, n in enumerate(sizes)
    )
    failed = " | ".join(f"k{g}={n}" for g, n in enumerate(sizes))
    return f'ctmc\n{"".join(modules)}label "failed" = {failed};\n'


def cluster(N: int) -> str:
    """The workstation cluster, with the rates of `relmodels.papers.common.cluster`."""
    kinds = [(N, "1/500", 2)] * 2 + [(1, "1/4000", 0.25)] * 2 + [(1, "1/5000", 0.125)]
    variables = (f"  n{k} : [0..{n}] init {n};\n" for k, (n, _, _) in enumerate(kinds))
    commands = (
        f"  <> n{k}>0 -> n{k}*{failure} : (n{k}'=n{k}-1);\n"
        f"  <> job=5 & n{k}<{n} -> 10 : (job'={k});\n"
        f"  <> job={k} & n{k}<{n} -> {repair} : (n{k}'=n{k}+1) & (job'=5);\n"
        for k, (n, failure, repair) in enumerate(kinds)
    )
    down = f"(n4=1 ? n0*n2+n1*n3 : max(n0*n2, n1*n3)) < {3 * N // 4}"
    return (
        f"ctmc\nmodule m\n{''.join(variables)}  job : [0..5] init 5;\n"
        f"{''.join(commands)}endmodule\n"
        f'label "failed" = {down};\nrewards "down"\n  {down} : 1;\nendrewards\n'
    )


def _built(text: str, measures: list[str], setting: str) -> tuple[Any, list[Any]]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "model.prism").write_text(text)
        program = stormpy.parse_prism_program(path)
    queries = [stormpy.parse_property(QUERIES[name], program) for name in measures]
    return stormpy.build_model[NUMBERS.get(setting, float)](program, queries), queries


def _environment(setting: str) -> Any:
    if setting in ("default", *NUMBERS):
        return None
    environment = stormpy.Environment()
    kind = getattr(
        stormpy.environments.EquationSolverType, "EIGEN" if setting == "direct" else setting.upper()
    )
    environment.solver().force_exact = setting == "direct"  # in floats, this selects sparse LU
    environment.solver().set_linear_equation_solver_type(kind)
    return environment


def _checked(model: Any, queries: list[Any], environment: Any) -> list[Any]:
    results = (
        stormpy.model_checking(model, q, only_initial_states=True, environment=environment)
        for q in queries
    )
    return [result.get_value(model.initial_states[0]) for result in results]


def solve(text: str, measures: list[str], setting: str) -> list[Any]:
    """Parse, build and check."""
    return _checked(*_built(text, measures, setting), _environment(setting))


def at(form: Any, **values: float) -> Any:
    """A closed form at a point."""
    exact = stormpy.RationalFunctionCoefficient
    return form.evaluate({v: exact(values[v.name]) for v in form.gather_variables()})


def sweep(text: str, rates: list[float], setting: str) -> list[Any]:
    """Evaluate the closed forms at each rate, or instantiate the model there and check it."""
    model, queries = _built(text, ["mtsf", "availability"], "symbolic")
    (lam,) = model.collect_all_parameters()
    points = ({lam: stormpy.RationalFunctionCoefficient(rate)} for rate in rates)
    if setting == "symbolic":
        forms = _checked(model, queries, None)
        return [float(form.evaluate(point)) for point in points for form in forms]
    instances, environment = (
        stormpy.pars.ModelInstantiator[model.model_type, float](model),
        _environment(setting),
    )
    return [
        x for point in points for x in _checked(instances.instantiate(point), queries, environment)
    ]
