"""Ceilings on input, far above real use, so that absurd input is refused before it costs memory."""

from wsbench.core.errors import TooLargeError

FILE_BYTES = 512 * 2**20
PACKING_RATIO = 200  # unpacked over packed size, for an archive that unpacks to over 64 MB
ITEMS = 10_000_000  # nodes, links, vertices or requests
PAIRED_ITEMS = 20_000  # relay links and ofdma users, whose conflicts are kept as a matrix
CELLS = 50_000_000  # entries of a table of rates or gains; edges; conflict pairs
SHEET_CELLS = 10_000_000  # cells of a workbook, with the empty ones among them
IMPORTED_EDGES = 20_000_000  # as many as surely fit in an instance file
MODEL_ENTRIES = 20_000_000  # coefficients of an integer program
RUNS = 2_000_000  # runs of one campaign
MAGNITUDE = 1e100  # keeps every product of two numbers finite


def require_at_most(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"{count:,.0f} {what} are past the limit of {limit:,.0f}")
