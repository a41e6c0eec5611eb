"""Letters and signs beyond ASCII, in commands that pdfLaTeX has with amsmath alone."""

import re
import unicodedata
import warnings

from .letters import GREEK

_MATHS = {
    **{letter: "\\" + name for name, letter in GREEK.items()},
    **{k: rf"\mathrm{{{v}}}" for k, v in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    **{"ο": "o", "−": "-", "′": "{}'", "″": "{}''", "∕": "/", "⁄": "/", "∗": "*", "∣": "|"},
    **{
        word[0]: "\\" + word[1:]
        for word in """ΥUpsilon φvarphi ϕphi ςvarsigma ϵepsilon ϑvartheta ϖvarpi ϱvarrho ∆Delta
        ≤leq ⩽leq ≥geq ⩾geq ≠neq
        ≈approx ≃simeq ≅cong ∼sim ≡equiv ∝propto ≪ll ≫gg ±pm ∓mp ×times ÷div ·cdot
        ⋅cdot ∙bullet ∘circ ∞infty √surd ∂partial ∇nabla ∑sum ∏prod ∫int ∈in ∉notin ∅emptyset
        ∩cap ∪cup ⊂subset ⊃supset ⊆subseteq ⊇supseteq ∧wedge ∨vee ¬neg ∀forall ∃exists ⊕oplus
        ⊖ominus ⊙odot ⊗otimes ⊥perp ∥parallel ∠angle →to ←leftarrow ↔leftrightarrow ↑uparrow
        ↓downarrow ↗nearrow ↘searrow ↦mapsto ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ⋯cdots
        ⇌rightleftharpoons ⟨langle ⟩rangle ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ℓell ℏhbar ħhbar
        """.split()  # noqa: SIM905
    },
}
_NATIVE = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßčšžřěćńśźżłőűœıȷ¡¿£¢¥€₩₫₱₦₤¤§¶©®™°•†‡‰№¦"
"""What LaTeX reads as it stands."""
_IN_T1 = "ðþđŋąęįų«»‹›„‚"
"""What LaTeX's default font encoding lacks."""
_PUNCTUATION = {"–": "--", "—": "---", "‐": "-", "‑": "-", "‒": "--", "―": "---", "\xad": r"\-"}
_PUNCTUATION |= {"’": "'", "ʼ": "'", "‘": "`", "ʻ": "`", "“": "``", "”": "''", "´": r"\'{}"}
_KNOWN = {
    **{letter: letter for letter in _NATIVE + _NATIVE.upper()},
    **{
        letter: rf"{{\fontencoding{{T1}}\selectfont {letter}}}"
        for letter in _IN_T1 + _IN_T1.upper()
    },
    **{sign: f"{{{latex}}}" for sign, latex in _PUNCTUATION.items()},
    **{sign: rf"\ensuremath{{{latex}}}" for sign, latex in _MATHS.items()},
}
"""Each character that is set directly. Any other is built from its Unicode decomposition."""
_MARKS = {
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0342": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0305": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", ""),
    "\u030c": ("v", "check"),
}
"""The accents above a letter: the command in text, and that in mathematics."""
_BELOW = {
    "\u0323": "d",
    "\u0326": "textcommabelow",
    "\u0327": "c",
    "\u0331": "b",
    "\u0328": r"UseTextAccent{T1}{\k}",
}
_LETTER = re.compile(r"[^\W_][\u0300-\u036f]+|[^\n -~]")


def for_pdflatex(latex: str) -> str:
    """LaTeX that pdfLaTeX can set. What it cannot is shown by its code point, with a note."""
    latex = unicodedata.normalize("NFC", latex)
    if missing := list(dict.fromkeys(unsettable(latex))):
        some = ", ".join(f"{c!r} as U+{ord(c):04X}" for c in missing[:3])
        more = f", and {len(missing) - 3} more" if len(missing) > 3 else ""
        warnings.warn(
            f"characters that pdfLaTeX cannot set are shown by their code points: {some}{more}; "
            "an HTML report shows them as typed",
            stacklevel=2,
        )
    return _LETTER.sub(lambda found: _set(found[0]) or _code_points(found[0]), latex)


def unsettable(text: str) -> str:
    """The characters of a text that will be shown by their code points."""
    letters = _LETTER.findall(unicodedata.normalize("NFC", text))
    return re.sub("[ -~]", "", "".join(letter for letter in letters if not _set(letter)))


def _code_points(letter: str) -> str:
    return "".join(c if " " <= c <= "~" else rf"(U+{ord(c):04X})\allowbreak{{}}" for c in letter)


def _set(letter: str) -> str | None:
    """One character, with any accents that follow it. None if it cannot be set."""
    if letter in _KNOWN:
        return _KNOWN[letter]
    if len(letter) > 1 or unicodedata.decomposition(letter)[:1] not in ("", "<"):
        return _accented(*unicodedata.normalize("NFD", letter))
    if letter.isspace():
        return " "
    if letter.isascii():
        return letter if letter.isalnum() or letter in "+=().,/!" else None
    # What is left is a variant of other characters: ² decomposes to "<super> 0032".
    kind, *codes = unicodedata.decomposition(letter).split() or [""]
    parts = [_set(chr(int(code, 16))) for code in codes]
    if not parts or None in parts:
        return None
    if kind == "<fraction>":
        above, below = unicodedata.normalize("NFKC", letter).split("⁄")
        return rf"\ensuremath{{{{}}^{{{above}}}\!/\!_{{{below}}}}}"
    command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(kind, "")
    return f"{command}{{{''.join(map(str, parts))}}}"


def _accented(base: str, *marks: str) -> str | None:
    """Text takes one accent above a Latin letter. Mathematics can stack them, on Greek too."""
    above = [_MARKS[mark] for mark in marks if mark in _MARKS]
    below = [_BELOW[mark] for mark in marks if mark in _BELOW]
    latex = _set({"i": "ı", "j": "ȷ"}.get(base, base) if above else base)
    if not latex or len(above) + len(below) < len(marks):
        return None
    if len(above) == 1 and unicodedata.name(base, "").startswith("LATIN"):
        latex = rf"\{above[0][0]}{{{latex}}}"
    elif above:
        latex = _MATHS.get(base, rf"\text{{{latex}}}")
        for _, command in above:
            if not command:
                return None
            latex = rf"\{command}{{{latex}}}"
        latex = rf"\ensuremath{{{latex}}}"
    for command in below:
        latex = rf"\{command}{{{latex}}}"
    return latex
