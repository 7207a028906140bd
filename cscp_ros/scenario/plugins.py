"""Finds a placement criterion by its name: one of ours, or another package's."""

from importlib.metadata import entry_points

from cscp_ros.core.errors import InputError
from cscp_ros.core.sensing.criteria import BUILT_IN, Criterion

GROUP = "cscp_ros.criteria"


def find_criterion(name: str) -> Criterion:
    if name in BUILT_IN:
        return BUILT_IN[name]()
    offered = {point.name.lower(): point for point in entry_points(group=GROUP)}
    if name not in offered:
        *most, last = *BUILT_IN, *sorted(offered.keys() - BUILT_IN.keys())
        raise InputError(
            f"placement.criterion must be {', '.join(most)} or {last}, not {name!r}; "
            f"a package adds its own under the entry point group {GROUP}"
        )
    source = f"placement.criterion {name}: {offered[name].value}"
    try:
        criterion = offered[name].load()()
    except Exception as error:  # It is somebody else's code.
        raise InputError(f"{source} does not load: {type(error).__name__}: {error}") from None
    if not isinstance(criterion, Criterion):
        raise InputError(f"{source} is not a subclass of cscp_ros.Criterion")
    return criterion
