"""Ceilings on input, far above real use, so that a slip is refused before memory is spent."""

FILE_BYTES = 500_000
NESTING = 20
VALUES = 100_000  # after aliases are expanded
NUMBER = 1e15
SCHEDULE_DAYS = 20_000
YEARS = 20_000  # of operating costs, or in a cash flow
CURVE_INTERVALS = 1_000
ITEMS = 300
FLUID_KINDS = 12  # that share containers; the capacity rows grow as two to this power
MODEL_SIZE = 1_000_000  # flights, waits and draws, times items; in a hedge, of all its futures together
FUTURES = 200
