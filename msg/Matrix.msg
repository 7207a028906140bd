# A named table of numbers.

string name     # What it holds.
uint32 columns  # 0 for a vector.
float64[] data  # Row by row.
