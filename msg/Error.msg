# How a service call went. Unless the code is NONE, the rest of the response is empty.

uint16 NONE=0             # It worked.
uint16 INVALID_REQUEST=1  # The text names the field at fault.
uint16 NO_ROUTE=2         # The start or goal is blocked, or no route joins them.
uint16 UNKNOWN_BELIEF=3   # The estimator does not hold the belief referred to; send it whole.
uint16 FAILED=4           # The computation failed.

uint16 code  # One of the constants above.
string text  # The cause, for people.
