"""An NR slot from CQI reports."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core.errors import InputError
from wsbench.core.importer import Importer
from wsbench.core.schema import Count, Record, about
from wsbench.families.nr.instance import NrInstance, require_size
from wsbench.radio import nr_tables
from wsbench.readers.formats.wording import counted
from wsbench.readers.rates.options import Rates, whole_cqi


class SlotSettings(Record, frozen=True):
    cqi_table: Annotated[
        Literal[1, 2],
        about("the CQI table of TS 38.214: 1 goes up to 64QAM, and 2 up to 256QAM"),
    ] = 1
    group_size: Annotated[Count, about("the resource blocks per group")] = 1
    max_users: Annotated[
        Count | None, about("the most users that one slot can serve. Default: no limit")
    ] = None
    contiguous: Annotated[bool, about("each user's groups must be consecutive")] = False


def nr_slot(found: Rates, settings: SlotSettings, remarks: list[str]) -> NrInstance:
    users, modes, groups = found.values.shape
    if modes > 1:
        raise InputError(
            f"has {modes} modes, but an nr slot has one CQI per user and group; if an array holds "
            "several time steps, give --stack-axis first or --stack-axis last"
        )
    require_size(users, groups)
    weights, backlogs = found.of_users.get("weight"), found.of_users.get("backlog")
    remarks.append(
        f"Assumed CQI table {settings.cqi_table} of 3GPP TS 38.214 (--cqi-table), and "
        f"{counted(settings.group_size, 'resource block')} per group (--group-size)."
    )
    assumed = {
        "a weight of 1 for each user": weights is None,
        "full buffers": backlogs is None,
        "no limit on the users per slot (--max-users)": settings.max_users is None,
        "that a user's groups need not be consecutive (--contiguous)": not settings.contiguous,
    }
    remarks += [f"Assumed {what}." for what, holds in assumed.items() if holds]
    remarks.append(f"The slot has {counted(users, 'user')} and {counted(groups, 'group')}.")
    return NrInstance(
        cqi=whole_cqi(found.values[:, 0], remarks),
        bits=nr_tables.bits_per_block(settings.cqi_table),
        group_sizes=np.full(groups, settings.group_size),
        weights=np.ones(users) if weights is None else weights.copy(),
        backlogs=None if backlogs is None else backlogs.copy(),
        max_users=settings.max_users,
        contiguous=settings.contiguous,
        labels=found.labels,
    )


FROM_RATES = Importer(
    SlotSettings,
    nr_slot,
    needs={"cqi": "is made from CQI reports; if the values are CQI, give --cqi"},
    user_fields=("backlog", "weight"),
)
