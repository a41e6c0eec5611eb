"""Figs 2 and 3 of the paper. Fig. 1 is the state diagram."""

from ..common.figures import Figure

FIGURES = {
    f"Fig. {number}": Figure(
        f"Profit against the {words}",
        ("profit", "profit"),
        (parameter, f"{words} {letter}"),
        (0.1, 0.45),
        stated_in=f"Table {number}",
        note=f"The range is the one recovered for Table {number}.",
    )
    for number, parameter, words, letter in (
        (2, "p1", "failure probability", "p₁"),
        (3, "R", "repair probability", "R"),
    )
}
