from wsbench.families.ofdma.model import strong_model
from wsbench.solving.exact import close_gap, searching

STAGES = (
    searching(100_000),
    lambda incumbent: close_gap(incumbent, strong_model(incumbent.instance)),
)
