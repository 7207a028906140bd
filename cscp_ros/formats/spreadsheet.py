"""Cells of CSV files that people open in a spreadsheet."""

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def as_text(cell: str) -> str:
    """Return `cell` in a form that a spreadsheet shows as text and never evaluates.

    A cell that could start a formula gets a leading apostrophe. A signed number stays a number.
    """
    if cell.lstrip().startswith(_STARTS_A_FORMULA) and not _is_number(cell):
        return "'" + cell
    return cell


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
