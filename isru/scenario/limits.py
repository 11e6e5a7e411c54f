"""Limits on input, far above real use, that refuse a mistake before it fills memory."""

FILE_BYTES = 500_000
NESTING = 20
VALUES = 100_000  # after aliases are expanded
NUMBER = 1e15
SCHEDULE_DAYS = 20_000
YEARS = 20_000  # of operating costs, or in a cash flow
CURVE_INTERVALS = 1_000
ITEMS = 300
# Kinds of fluid that share containers. The capacity constraints grow as 2 ** kinds.
FLUID_KINDS = 12
# Flights, waits and draws, times items. In a hedge, all the futures count together.
MODEL_SIZE = 1_000_000
FUTURES = 200
