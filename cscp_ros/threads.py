"""For entry points to call before NumPy loads."""

import os


def default_to_one_blas_thread() -> None:
    """BLAS threads slow small matrices, and more so when five processes share the cores."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
