"""What users may rely on: the list of public names, and the files that a release wrote."""

import pytest

from support import ROOT

FILE = ROOT / "test/samples/public_interface.txt"


def assert_promised(kind, found):
    """Nothing of this kind has gone, and nothing is new without being listed."""
    lines = FILE.read_text().splitlines()
    promised = {line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")}
    assert not sorted(promised - set(found)), "these were promised, and programs rely on them"
    new = "\n".join(f"{kind} {each}" for each in sorted(set(found) - promised))
    assert not new, f"to support these for good, add them to {FILE.name}:\n{new}"


def assert_holds(now, then):
    """``now`` has all that was written ``then``. Keys may have been added since."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)
