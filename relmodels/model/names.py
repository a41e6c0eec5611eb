"""Names of parameters and measures: checking them, and finding the one that is meant."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..typeset.letters import NAME, normal, spelled
from .errors import ModelError, Place, about, unknown

RESERVED = ("mtsf", "availability", "reliability", "states", "transient")
ALIASES = {
    **dict.fromkeys(
        ("mtsf", "mttf", "mttsf", "meantimetofailure", "meantimetosystemfailure"), "mtsf"
    ),
    "availability": "availability",
}
"""What print calls the built-in measures, in lower case and without spaces."""


def resolve(name: object, known: Collection[str], kind: str, place: Place = ()) -> str:
    """Find a name among the known ones; ``λ`` finds ``lambda`` unless both exist."""
    if isinstance(name, str) and name in known:
        return name
    text = normal(str(name))
    if text in known:
        return text
    same = [other for other in known if spelled(other) == spelled(text)]
    if len(same) != 1:
        raise ModelError(unknown(kind, name, known), place)
    return same[0]


def named(entries: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """A section of a declaration under checked names."""
    if not isinstance(entries, Mapping):
        raise ModelError(f"{kind}s must map names to values", (kind + "s",))
    checked: dict[str, Any] = {}
    for key, value in entries.items():
        place = (kind + "s", key)
        if not isinstance(key, str) or not NAME.fullmatch(key.strip()):
            raise ModelError(
                f"{kind} name {key!r} must be letters, digits and underscores, with no digit first",
                place,
            )
        name = normal(key)
        if name in checked:
            raise ModelError(f"{kind} {name!r} is given twice", place)
        if name in RESERVED:
            raise ModelError(f"{name!r} is built in; give the {kind} another name", place)
        checked[name] = value
    return checked


def several(items: Any, place: Place) -> list[Any]:
    """A part of a declaration that must be a list."""
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"{place[-1]} must be a list, not {items!r:.60}", place)
    return list(items)


def check_keys(keys: Iterable[Any], known: Collection[str], place: Place) -> None:
    """Refuse a key that a part of a declaration cannot have."""
    for key in keys:
        if key not in known:
            raise ModelError(f"{about(place)}: {unknown('key', key, known)}", (*place, key))
