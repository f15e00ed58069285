"""What `show` prints."""

from wsbench.families.admission.instance import AdmissionInstance


def facts(instance: AdmissionInstance) -> dict[str, object]:
    lengths = instance.runs.length
    return {
        "requests": len(instance.slots),
        "emergencies": len(instance.emergency),
        "own bands": sum(not band.shared for band in instance.bands),
        "shared bands": sum(band.shared for band in instance.bands),
        "free slots": lengths.sum(),
        "free runs": len(lengths),
        "longest run": lengths.max(initial=0),
        "load (slots wanted / free)": instance.slots.sum() / lengths.sum()
        if len(lengths)
        else None,
    }
