"""``relmodels solve``, ``derive`` and ``simulate``."""

import sys
from typing import TYPE_CHECKING, Any

import click

from ..model.errors import NoClosedForm
from .options import at_option, json_option, reads_model, say, say_json

if TYPE_CHECKING:
    from ..api import Model

_LISTED = 50


@click.command()
@reads_model
@at_option
@click.option("--exact", is_flag=True, help="Give the long-run values and the MTSF as fractions.")
@json_option
def solve(
    model: "Model", parameters: dict[str, Any], times: tuple[float, ...], exact: bool, as_json: bool
) -> None:
    """Compute every measure and the long-run state probabilities.

    Example: relmodels solve plant.yaml --set lambda=0.02 --at 100
    """
    from ..show.summaries import moments, results, states

    solution = model.solve(parameters, exact=exact)
    if exact:
        sys.set_int_max_str_digits(0)
    transient = model.transient(times, parameters) if times else None
    if as_json:
        found = {**solution, "states": solution.states}
        say_json(found | {"transient": transient.records()} if transient else found)
        return
    many = f"The probabilities of the {len(model.states):,} states are in the --json output."
    listed = states(model, solution.states) if len(model.states) <= _LISTED else many
    say(results(solution), listed, transient and moments(transient))


@click.command()
@reads_model
@click.option("--latex", is_flag=True, help="Print LaTeX, with long formulas in named factors.")
@json_option
def derive(model: "Model", parameters: dict[str, Any], latex: bool, as_json: bool) -> None:
    """Derive the kernel and the closed form of every measure.

    Every parameter stays symbolic unless --set gives it a value. For a clock g of no elementary
    law, g_star is its Laplace transform, g_star_1 the derivative and g_mean the mean.
    """
    from ..show import summaries
    from ..typeset import maths
    from ..typeset.words import in_latex

    try:
        forms = model.derive(parameters)
    except NoClosedForm as reason:
        click.echo(f"relmodels: {reason}", err=True)
        numbers = model.solve(parameters)
        if as_json:
            say_json({name: str(value) for name, value in numbers.items()})
        else:
            say(summaries.results(numbers))
        return
    if as_json:
        texts = {k: maths.latex(form) if latex else str(form) for k, form in forms.items()}
        special = {"oo": "inf", "-oo": "-inf", "nan": None, "zoo": None}
        say_json({name: special.get(text, text) for name, text in texts.items()})
    elif latex:
        parts = summaries.kernel_equations(forms), forms.equations()
        key = in_latex(summaries.regeneration(forms, with_key=True))
        say(key, *(part.environment() for part in parts))
    else:
        lines = (f"{name} = {form}" for name, form in forms.short.items())
        say(
            summaries.regeneration(forms),
            summaries.kernel(forms, with_times=True),
            "\n".join(lines),
        )


@click.command()
@reads_model
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The same seed gives the same result."
)
@at_option
@click.option(
    "--events", type=float, default=1e7, metavar="N", help="The budget of work.  [default: 1e7]"
)
@click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="The level of the intervals."
)
@json_option
def simulate(
    model: "Model",
    parameters: dict[str, Any],
    times: tuple[float, ...],
    as_json: bool,
    **settings: Any,
) -> None:
    """Estimate every measure, with confidence intervals.

    It takes any model, also one with several clocks at once. What is too rare to observe gets a
    note and no estimate.
    """
    from ..show.summaries import estimates

    run = model.simulate(parameters, at=times, **settings)
    if as_json:
        found = {**run, "states": run.states}
        say_json(found | {"transient": run.transient} if times else found)
    else:
        say(estimates(run))
