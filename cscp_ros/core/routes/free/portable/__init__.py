"""The planner's inner loops in NumPy and SciPy, for an install that had no compiler.

Each follows its twin in ``src/``, and takes many times as long.
"""

from cscp_ros.core.routes.free.portable.field import cost
from cscp_ros.core.routes.free.portable.geometry import clear
from cscp_ros.core.routes.free.portable.refine import refine
from cscp_ros.core.routes.free.portable.search import search


class Portable:
    """``Kernels``."""

    clear = staticmethod(clear)
    cost = staticmethod(cost)
    search = staticmethod(search)
    refine = staticmethod(refine)
