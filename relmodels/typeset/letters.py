"""What a name is made of, and the spellings that mean the same letter."""

import re
import unicodedata

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = re.compile(rf"[^\W\d{SUPERSCRIPTS}][^\W{SUPERSCRIPTS}]*")


def normal(name: str) -> str:
    """Fold look-alike characters, such as the micro sign and the Greek mu, into one."""
    return unicodedata.normalize("NFKC", name).strip()


def spelled(name: str) -> str:
    """Write the Greek letters of a name in Latin ones.

    >>> spelled("λ₁"), spelled("µ"), spelled("Θ")
    ('lambda1', 'mu', 'Theta')
    """
    letters = []
    for letter in normal(name):
        words = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"] and len(words) == 4:
            letter = words[3].lower() if words[1] == "SMALL" else words[3].title()
        letters.append(letter)
    return "".join(letters)


GREEK = {spelled(letter): letter for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
