"""The largest scenarios that are accepted. docs/performance.md has the measurements behind them."""

MOST_GRID_POINTS = 2_000_000
MOST_GRID_LINES = 20_000
MOST_BASES = 4096
MOST_LATTICE_LINES = 100
MOST_SENSORS = 128
MOST_READINGS_A_SECOND = 200
MOST_COMBINATIONS = 2_000_000
MOST_MAP_CELLS = 64_000_000
MOST_ROUNDS = 100_000
# Grid points × bases², the work of one placement when the bases are not on a lattice.
MOST_SCATTERED_WORK = 2 * 10**11
