"""The times at which a system is asked about."""

from collections.abc import Iterable

from .errors import ModelError
from .system import System
from .values import Floats, as_floats


def checked_times(system: System, times: Iterable[float] | float) -> Floats:
    """Times that the system can be observed at."""
    checked = as_floats(times, "times").ravel()
    for time in checked[~((checked >= 0) & (checked < 1e200))]:
        raise ModelError(f"a time must be from 0 to 1e200, not {time}")
    for time in checked[(checked % 1 != 0) & system.discrete]:
        raise ModelError(f"in discrete time a time is a whole number of steps, not {time}")
    return checked
