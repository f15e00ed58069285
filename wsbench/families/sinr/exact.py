from wsbench.solving.exact import searching, with_strong_model

STAGES = (searching(1_000_000), with_strong_model)
