"""What a learned model knows: pooled readings, and the kernel's parameters."""

from dataclasses import dataclass

import numpy as np

from cscp_ros.core.arrays import Floats
from cscp_ros.core.errors import InputError
from cscp_ros.core.field.learned.learning import CHANGING, STILL, Fit, Fits
from cscp_ros.core.field.learned.pooling import COLUMNS, MOST_POOLS, Pools


@dataclass(frozen=True, eq=False)
class LearnedBelief:
    """What is known at ``time``, after the readings of ``round``."""

    pools: Pools
    fits: Fits
    time: float = 0.0
    round: int = 0

    def pack(self) -> dict[str, Floats]:
        """A fit is a matrix: its parameters, their covariance, and a row of its evidence."""
        parts = {"pools": self.pools.rows}
        for name, fit in (("still", self.fits.still), ("changing", self.fits.changing)):
            evidence = np.full_like(fit.parameters, fit.evidence)
            parts[name] = np.vstack([fit.parameters, fit.covariance, evidence])
        return parts

    @classmethod
    def unpack(cls, parts: dict[str, Floats], time: float, index: int) -> "LearnedBelief":
        """The inverse of ``pack``. Raises ``InputError`` if the parts are not a belief."""
        if set(parts) != {"pools", "still", "changing"}:
            raise InputError(
                f"a learned belief has the parts changing, pools and still, not {sorted(parts)}"
            )
        fits = Fits(_fit(parts, "still", STILL), _fit(parts, "changing", CHANGING))
        return cls(_pools(parts["pools"]), fits, time, index)


def _pools(rows: Floats) -> Pools:
    if not rows.size:
        return Pools.none()
    if rows.shape[1:] != (COLUMNS,) or len(rows) > MOST_POOLS or not np.isfinite(rows).all():
        raise InputError(
            f"a belief's pools are at most {MOST_POOLS} rows of {COLUMNS} finite numbers"
        )
    pools = Pools(np.array(rows, dtype=float))
    if (pools.weights <= 0).any() or (rows[:, 5:] < 0).any():
        raise InputError("a belief's pools have positive weights, and no negative blur or noise")
    return pools


def _fit(parts: dict[str, Floats], name: str, count: int) -> Fit:
    rows = np.array(parts[name], dtype=float)
    if rows.shape != (count + 2, count) or not np.isfinite(rows).all():
        raise InputError(f"a belief's part {name} is {count + 2} rows of {count} finite numbers")
    fit = Fit(rows[0], rows[1:-1], float(rows[-1, 0]))
    if not fit.is_possible:
        raise InputError(f"a belief's part {name} holds no kernel's parameters and covariance")
    return fit
