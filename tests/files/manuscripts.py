"""Manuscripts on a two-unit cold standby system, typeset for the tests.

The values come from closed forms. A table is written with a call for each value, as in
``<mtsf lambda=0.1 mu=1>``, so each manuscript knows what its reader must find.
"""

import re
import shutil
import subprocess

from relmodels import Model
from tests.tools import need

DEFAULTS = {"lambda": 0.01, "mu": 0.5, "C0": 1000, "C1": 100}
MODEL = Model(
    parameters=DEFAULTS,
    initial="S0",
    up=["S0", "S1"],
    transitions=[
        ("S0", "S1", "lambda"),
        ("S1", "S2", "lambda"),
        ("S1", "S0", "mu"),
        ("S2", "S1", "mu"),
    ],
    measures={"busy": {"time_in": ["S1", "S2"]}, "profit": "C0*availability - C1*busy"},
)
PROSE = (
    "The measures fall as the failure rate rises from 0.01 to 0.05, and they improve with the "
    "repair rate. Table 1 shows that this holds for 3 of the 4 cases that were studied in 2019. "
) * 5 + "\n\n"
RATES = 0.02, 0.04, 0.07, 0.11


def true_value(quantity, point):
    rate, mu, earned, paid = (DEFAULTS | point).values()
    load = rate / mu
    up, busy = (1 + load) / (1 + load + load**2), (load + load**2) / (1 + load + load**2)
    mtsf = (2 * rate + mu) / rate**2
    return {"mtsf": mtsf, "availability": up, "busy": busy, "profit": earned * up - paid * busy}[
        quantity
    ]


def filled(text):
    """A text with its values, and what each means. After a colon stands a scale, as a power."""
    wanted = []

    def value(call):
        quantity, *pairs = call[1].split()
        point = {name: float(x) for name, x in (pair.split("=") for pair in pairs)}
        places = 2 if quantity in ("mtsf", "profit") else 5
        true, power = true_value(quantity, point), int(call[2] or 0)
        wanted.append((quantity, sorted((DEFAULTS | point).items()), round(true, places)))
        return f"{true / 10**power:.{places + power}f}"

    return re.sub(r"<((?:mtsf|availability|busy|profit) [^<>:]*)(?::(-?\d))?>", value, text), wanted


def meanings(printed):
    """What was read, in the same form."""
    return [
        (p.quantity, sorted((DEFAULTS | p.parameters).items()), float(p.published)) for p in printed
    ]


def rows(pattern, values=RATES):
    return "".join(pattern.replace("@", str(x)) + " \\\\\n" for x in values)


def centred(text, lines):
    """A cell in the middle of so many rows, as the package multirow sets it."""
    return rf"\smash{{\raisebox{{{-0.6 * (lines - 1)}em}}{{{text}}}}}"


def block(mu, rates=RATES):
    cells = rf" & @ & <mtsf lambda=@ mu={mu}> & <availability lambda=@ mu={mu}>"
    return centred(mu, len(rates)) + rows(cells, rates)


def across(quantity, mus=(0.4, 0.8, 1.5), more=""):
    return "".join(f" & <{quantity} lambda=@ mu={mu}{more}>" for mu in mus)


ALL = "".join(f" & <{name} lambda=@ mu=0.8>" for name in ("mtsf", "availability", "busy"))
TABLES = {
    # The caption, the number of columns, the rows, and a footnote.
    "plain": (
        r"Measures against the failure rate for $\mu = 0.8$",
        4,
        r"$\lambda$ & MTSF & $A_0$ & $B_0$ \\ \hline" + "\n" + rows("@" + ALL),
        "",
    ),
    "long caption": (
        "Effect of the failure rate on the profit of the system, for several rates of repair, when "
        r"the revenue is $C_0 = 2 \times 10^{3}$ and the cost of the repairman is $C_1 = 350$",
        4,
        r"$\lambda$ & $\mu = 0.4$ & $\mu = 0.8$ & $\mu = 1.5$ \\ \hline "
        + rows("@" + across("profit", more=" C0=2000 C1=350")),
        "",
    ),
    "spans": (
        "Effect of the rates",
        5,
        centred(r"$\lambda$", 2)
        + r" & \multicolumn{2}{c}{MTSF} & \multicolumn{2}{c}{Availability} \\ \cline{2-5}"
        + r" & $\mu=1$ & $\mu=2$" * 2
        + r" \\ \hline "
        + rows("@" + across("mtsf", (1, 2)) + across("availability", (1, 2))),
        "",
    ),
    "uneven spans": (
        "Effect of the rates",
        6,
        r" & \multicolumn{2}{c}{MTSF} & \multicolumn{3}{c}{Profit} \\ $\lambda$"
        + "".join(rf" & $\mu={mu}$" for mu in range(1, 6))
        + r" \\ \hline "
        + rows("@" + across("mtsf", (1, 2)) + across("profit", (3, 4, 5))),
        "",
    ),
    "numbers under a parameter": (
        "Availability of the system",
        4,
        centred(r"$\lambda$", 2)
        + r" & \multicolumn{3}{c}{Repair rate $\mu$} \\ & 0.4 & 0.8 & 1.5 \\ \hline "
        + rows("@" + across("availability")),
        "",
    ),
    "blocks": (
        "Measures for two rates of repair",
        4,
        r"$\mu$ & $\lambda$ & MTTF & Av \\ \hline " + block(0.9) + r"\hline " + block(1.7),
        "",
    ),
    "odd blocks": (
        "Measures for two rates of repair",
        4,
        r"$\mu$ & $\lambda$ & MTTF & Av \\ \hline " + block(2, RATES[1:]) + block(3, RATES[1:]),
        "",
    ),
    "labelled blocks": (
        "Measures for two rates of repair",
        3,
        r"$\lambda$ & MTSF & Profit \\ \hline "
        + "".join(
            rf"\multicolumn{{3}}{{c}}{{$\mu = {mu}$}} \\ "
            + rows(f"@ & <mtsf lambda=@ mu={mu}> & <profit lambda=@ mu={mu}>")
            for mu in (0.9, 1.7)
        ),
        "",
    ),
    "side cell": (
        "Decision matrix for the profit",
        4,
        r"$\lambda \backslash \mu$ & 0.4 & 0.8 & Fixed \\ \hline "
        + rows("@" + across("profit", (0.4, 0.8), " C0=700 C1=60") + " &", RATES)
        .replace("& \\\\", "& " + centred("$C_0 = 700$", 2) + "\\\\", 1)
        .replace("& \\\\", "& " + centred("$C_1 = 60$", 2) + "\\\\", 1),
        "",
    ),
    "diagonal": (
        "MTSF of the system",
        4,
        r"\hfill\smash{\raisebox{.6em}{$\mu$}} & 0.4 & 0.8 & 1.5 \\[-.5em] $\lambda$\hfill~ \\ "
        + rows("@" + across("mtsf")),
        "",
    ),
    "wrapped": (
        r"Measures for $\mu = 0.8$",
        4,
        r"Failure & Mean time to & Steady-state & Busy \\ "
        r"rate ($\lambda$) & system failure & availability & period \\ \hline " + rows("@" + ALL),
        "",
    ),
    "footnote": (
        "Measures against the failure rate",
        4,
        r"$\lambda$ & MTSF$^{a}$ & $A_0$ & $B_0$ \\ \hline " + rows("@" + ALL + "$^{*}$"),
        r"$^{a}$ For $\mu = 0.8$.",
    ),
    "scales": (
        "Measures for rare failures",
        3,
        r"$\lambda$ ($\times 10^{-3}$) & MTSF ($10^{3}$ h) & Busy ($\times 10^{-2}$) \\ \hline "
        + rows("@ & <mtsf lambda=0.00@:3> & <busy lambda=0.00@:-2>", (2, 4, 7)),
        "",
    ),
    "powers": (
        r"Measures for $\mu = 8 \times 10^{-1}$",
        4,
        r"$\lambda$ & MTSF & $A_0$ & $B_0$ \\ \hline "
        + rows(r"$@ \times 10^{-2}$" + ALL.replace("=@", "=0.0@"), (2, 4, 7)),
        "",
    ),
    "on its side": (
        r"Measures against $\lambda$ for $\mu = 0.8$",
        4,
        r"Failure rate & 0.02 & 0.04 & 0.07 \\ \hline "
        + "".join(
            words + "".join(f" & <{name} lambda={x} mu=0.8>" for x in RATES[:3]) + r" \\ "
            for words, name in (("MTSF", "mtsf"), ("Busy period", "busy"))
        ),
        "",
    ),
    "folded": (
        "MTSF against the failure rate",
        4,
        r"$\lambda$ & MTSF & $\mu$ & MTSF \\ \hline "
        + rows("0.0@ & <mtsf lambda=0.0@> & 1.@ & <mtsf mu=1.@>", (2, 4, 7)),
        "",
    ),
    "panels": (
        "Measures under two servers",
        3,
        r"$\lambda$ & MTSF & Profit \\ \hline "
        + "".join(
            rf"\multicolumn{{3}}{{l}}{{({k}) When it is done by a crew that has $\mu = {mu}$}} \\ "
            + rows(f"@ & <mtsf lambda=@ mu={mu}> & <profit lambda=@ mu={mu}>", RATES[:2])
            for k, mu in (("a", 1.1), ("b", 2.1))
        ),
        "",
    ),
    "centred headings": (
        r"Measures for $\mu = 0.8$",
        4,
        r" & Mean time & & \\[-.5em] Failure & & & Busy \\[-.5em] & to system & Availability & "
        r"\\[-.5em] rate ($\lambda$) & & & period \\[-.5em] & failure & & \\ " + rows("@" + ALL),
        "",
    ),
    "named cases": (
        "Three cases",
        4,
        r"Case & $\lambda$ & MTSF & Profit \\ \hline "
        + "".join(
            rows(f"{name} & @ & <mtsf lambda=@> & <profit lambda=@>", [x])
            for name, x in zip(("Very low load", "Base", "Case 3"), RATES, strict=False)
        ),
        "",
    ),
}


def floating(name, align="c", below=False, kind="table", size=r"\small"):
    caption, width, body, foot = TABLES[name]
    table = rf"\begin{{tabular}}{{{align * width}}}\hline {body}\hline\end{{tabular}}"
    parts = [rf"\caption{{{caption}}}", rf"{table}\par {foot}\par"]
    inside = "".join(parts[::-1] if below else parts)
    return rf"\begin{{{kind}}}[tbp]\centering{size} {inside}\end{{{kind}}}" + "\n\n"


def typeset(folder, body, options="", preamble=""):
    """The path of a manuscript's PDF, and what its values mean."""
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    text, wanted = filled(body)
    (folder / "paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}\usepackage[margin=2cm,top=3cm]{{geometry}}{preamble}"
        r"\pagestyle{myheadings}\markright{Made-up Reliability Letters 14(2) 211--219}"
        rf"\begin{{document}}\setcounter{{page}}{{211}}{text}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "paper.pdf", wanted


def as_text(pdf):
    need(shutil.which("pdftotext"), "pdftotext is not installed")
    subprocess.run(["pdftotext", "-layout", pdf], check=True)
    return pdf.with_suffix(".txt")
