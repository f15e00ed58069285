"""What `show` prints."""

from wsbench.families.nr.instance import NrInstance


def facts(instance: NrInstance) -> dict[str, object]:
    (users, groups), backlogs = instance.cqi.shape, instance.backlogs
    return {
        "users": users,
        "groups": groups,
        "resource blocks": int(instance.group_sizes.sum()),
        "levels": len(instance.bits),
        "mean CQI": instance.cqi.sum() / max(instance.cqi.size, 1),
        "bits waiting": "full buffers" if backlogs is None else backlogs.sum(),
        "users per slot": "no limit" if instance.max_users is None else instance.max_users,
        "consecutive groups": "required" if instance.contiguous else "not required",
    }
