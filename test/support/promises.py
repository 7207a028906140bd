"""The list of all that users may rely on."""

from support import ROOT

FILE = ROOT / "test/samples/public_interface.txt"


def assert_promised(kind, found):
    """Nothing of this kind has gone, and nothing is new without being listed."""
    lines = FILE.read_text().splitlines()
    promised = {line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")}
    assert not sorted(promised - set(found)), "these were promised, and programs rely on them"
    new = "\n".join(f"{kind} {each}" for each in sorted(set(found) - promised))
    assert not new, f"to support these for good, add them to {FILE.name}:\n{new}"
