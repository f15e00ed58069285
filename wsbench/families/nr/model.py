"""The strong and the textbook model, each in the form that suits the instance."""

from wsbench.families.nr import level_model
from wsbench.families.nr.instance import NrInstance
from wsbench.families.nr.run_model import list_runs, run_model
from wsbench.optimize.model import Formulation


def strong_model(instance: NrInstance) -> Formulation:
    slot = instance.slot
    if slot.contiguous:
        return run_model(slot, list_runs(slot, trimmed=True))
    choices = level_model.useful_levels(slot)
    return level_model.strong_model(slot, *choices, level_model.usable_groups(slot, *choices))


def paper_model(instance: NrInstance) -> Formulation:
    slot = instance.slot
    if slot.contiguous:
        return run_model(slot, list_runs(slot, trimmed=False))
    return level_model.paper_model(slot)
