from wsbench.families.relay.model import strong_model
from wsbench.solving.exact import close_gap, searching

STAGES = (
    searching(500_000),
    lambda incumbent: close_gap(incumbent, strong_model(incumbent.instance)),
)
