"""The rows of tables in LaTeX and Markdown, and the plain text of what is marked up."""

import re
from collections.abc import Iterator

from ...files.text import Notes
from . import Grid

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_OPTION = r"(?:\s*\[[^\]]*\])*\s*"
_SIGNS = {"times": "×", "cdot": "·", "infty": "∞", "prime": "'", "backslash": " \\ "}
_SIGNS |= {"downarrow": "↓", "rightarrow": "→", "to": "→", "ldots": "…", "dots": "…", "ell": "l"}
_SIGNS |= {"ast": "*", "star": "*", "dag": "†", "dagger": "†", "ddag": "‡", "ddagger": "‡"}
_STYLE = re.compile(
    r"(?:text|math|operator)[a-z]*|[bm]?bf|bm|boldsymbol|bfseries|it|rm|em|emph|underline|num|mbox"
    r"|left|right|q?quad|centering|small|footnotesize|scriptsize|makecell|thead|shortstack|newline"
    r"|displaystyle|ensuremath"
)
_UNSEEN = re.compile(
    rf"\\(?:hline|(?:top|mid|bot|bottom|col)rule|addlinespace|end(?:first|last)?(?:head|foot))\b{_OPTION}"
    rf"|\\(?:cline|cmidrule|hhline|label|noalign|(?:row|cell|text)?color|[hv]?phantom|[hv]space\*?)"
    rf"{_OPTION}(?:\(\w*\))?{_GROUP}|\\(?:specialrule|rule){_OPTION}(?:{_GROUP}){{2,3}}"
)
_TABULAR = re.compile(
    rf"\\begin\{{(?:tabular[x*y]\}}\s*{_GROUP}|(?:tabular|longtable|array)\}}){_OPTION}{_GROUP}"
)
_CAPTION = re.compile(rf"\\caption(?:of\{{table\}})?\*?{_OPTION}({_GROUP})")
_SPAN = re.compile(rf"\\multi(column|row){_OPTION}\{{(-?\d{{1,3}})\}}{_OPTION}(?:{_GROUP}|\*)")
_RULE = re.compile(
    r"^(?=.*\|)(?=.*-)[ |:-]*-{3}[ |:-]*$|^[ |]*:-+:?[ |:-]*$|^\|(?: ?-+ ?\|)+\s*$", re.MULTILINE
)


def plain(text: str) -> str:
    r"""Text without its markup.

    >>> plain(r"$\theta \downarrow$"), plain(r"**$A_{0}$ (\%)**"), plain(r"$1.2\times10^{-3}$")
    ('theta ↓', 'A_0 (%)', '1.2×10^-3')
    """

    def command(match: re.Match[str]) -> str:
        word = match[1].removeprefix("var")
        if _STYLE.fullmatch(word):
            return " " if word in ("quad", "qquad", "newline") else ""
        glued = text[match.start() - 1 : match.start()].isalpha()
        return _SIGNS.get(word, f" {word}" if glued else word)

    text = re.sub(rf"\\(?:diagbox|backslashbox){_OPTION}({_GROUP})", r"\1 \\backslash ", text)
    text = re.sub(r"\\(?:textsuperscript|tnote)|<sup>|\\footnotemark\[(\d)\]", r"^\1", text)
    text = re.sub(r"(\\(?:makecell|thead|shortstack))\[\w*\]", r"\1", text)
    text = re.sub(r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r"\1/\2", text)
    text = re.sub(r"\\\\|\\[,;: ]|~|<br */?>|&nbsp;", " ", text)
    text = re.sub(r"\\([A-Za-z]+)", command, text)
    text = re.sub(r"\\[()!]|\\(?=[%_&#$])|[${}`]|</?(?:su[bp]|b|i)>", "", text).replace("^'", "'")
    text = re.sub(r"(?<![\w*])(\*{1,3}|__)(?=\S)(.+?)\1(?![\w*])", r"\2", text)
    return " ".join(text.split())


def repaired(text: str) -> str:
    """Text without the faults of one publisher's fonts, if it shows them.

    >>> repaired("p ¼ 0:7 for RðtÞ"), repaired("1:2 is ¼")
    ('p = 0.7 for R(t)', '1:2 is ¼')
    """
    if not re.search(r"\w ?¼ ?\d", text):
        return text
    return re.sub(r"(?<=\d):(?=\d)", ".", text).translate(str.maketrans("¼ðÞþ", "=()+"))


def marked_up(notes: Notes, text: str) -> Grid | None:
    """The rows of a text in LaTeX or Markdown, or None if it is in neither."""
    if _TABULAR.search(text):
        return _latex(notes, text)
    lines = text.split("\n")
    if "|" not in text or not any(_RULE.match(line[:2000]) for line in lines):
        return None
    return [(line, _markdown(words.strip())) for line, words in enumerate(lines, 1)]


def _markdown(line: str) -> list[str]:
    """The cells of a line. Pandoc's captions start with a colon."""
    if line.startswith(("```", "~~~")) or _RULE.match(line[:2000]):
        return []
    if "|" not in line:
        return [plain(re.sub(r"^: ", "Table: ", line.lstrip("# ")))]
    cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
    return [plain(re.sub(r"^\s*(\*{1,3}|__|`)(.+)\1\s*$", r"\2", cell)) for cell in cells]


def _blank(match: re.Match[str]) -> str:
    """Only the line ends of some text, so that the later lines keep their numbers."""
    return "\n" * match[0].count("\n")


def _latex(notes: Notes, text: str) -> Grid:
    """Each tabular under the caption of its float, wherever in the float that stands."""
    for line, words in enumerate(text.split("\n"), 1):
        if re.search(r"(?<!\\)%.*(\d\s*&|&[\s$-]*\.?\d)", words[:2000]):
            notes.add(line, "skipped numbers in a comment, which starts with %")
    text, line = _UNSEEN.sub(_blank, re.sub(r"(\\.)|%.*", r"\1", text)), 1
    rows: Grid = []
    for part in re.split(
        r"(?=\\begin\{(?:sub|sideways)?table\*?\})|(?<=\\end\{table\})|(?<=\\end\{table\*\})", text
    ):
        captions = [plain(found) for found in _CAPTION.findall(part)] or [""]
        outside, *bodies = re.split(f"({_TABULAR.pattern})", _CAPTION.sub(_blank, part))
        line = _prose(notes, line, outside)
        if (
            captions[0]
            and not bodies
            and re.match(r"\\begin\{table", part)
            and "subtable" not in text
        ):
            notes.leave(line, "table", f"{captions[0][:40]!r}, which has no tabular")
        if bodies and len(captions) not in (1, len(bodies) // 2):
            raise notes.fault(line, "its captions cannot be paired with its tables")
        for at, (opening, rest) in enumerate(zip(bodies[::2], bodies[1::2], strict=True)):
            body, *after = re.split(r"\\end\{(?:tabular|longtable|array)", rest, maxsplit=1)
            if not after:
                raise notes.fault(line, "this tabular has no end, or holds another")
            rows.append((line, [f"Table: {captions[at % len(captions)]}"]))
            line += opening.count("\n")
            rows += _tabular(line, body)
            line += body.count("\n")
            if part.startswith(r"\begin{table"):  # the rest of a float is its footnotes
                foot = re.sub(r"^.*?\}|\\(begin|end)\{\w+\*?\}|\\item|\\par\b", "", after[0])
                rows += [(n, [plain(words)]) for n, words in enumerate(foot.split("\n"), line)]
                after[0] = "\n" * foot.count("\n")
            line = _prose(notes, line, after[0])
    return rows


def _prose(notes: Notes, line: int, text: str) -> int:
    """Pass over what is outside the tables, and give the number of its last line."""
    for at, words in enumerate(text.split("\n"), line):
        if re.search(r"&[\s$-]*\d*\.\d", words):
            notes.leave(at, "row", "a row that is in no tabular")
        elif re.search(r"\w\}?\s*=\s*[-.]?\d|&.*\d", words):
            notes.add(at, "skipped numbers that are in no tabular or caption")
    return at


def _split(text: str, mark: str) -> Iterator[str]:
    """The pieces between the marks that stand outside braces."""
    start = depth = 0
    for found in re.finditer(rf"({mark})|\\.|[{{}}]", text):
        depth += (found[0] == "{") - (found[0] == "}")
        if found[1] and depth <= 0:
            yield text[start : found.start()]
            start = found.end()
    yield text[start:]


def _tabular(line: int, body: str) -> Grid:
    """The rows, with a cell that spans several columns or rows written in each."""
    rows: Grid = []
    tall = []
    for text in _split(body, r"\\\\\*?(?: *\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline"):
        cells: list[str] = []
        pieces = [*_split(text, "&")]
        for piece in pieces:
            spans = {kind: int(count) for kind, count in _SPAN.findall(piece)}
            # A cell that is its whole row is a label, and stays one cell.
            for _ in range(max(spans.get("column", 1), 1) if pieces[1:] else 1):
                if "row" in spans:
                    tall.append((len(rows), len(cells), spans["row"]))
                cells.append(plain(_SPAN.sub("", piece)))
        rows.append((line + text.removesuffix(text.lstrip()).count("\n"), cells))
        line += text.count("\n")
    for row, at, count in tall:
        spanned = rows[max(row + count + 1, 0) : row] if count < 0 else rows[row : row + count]
        for _, cells in spanned:
            if at < len(cells) and not cells[at]:
                cells[at] = rows[row][1][at]
    return rows
