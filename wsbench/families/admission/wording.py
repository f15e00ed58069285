"""The words of a paper for this family."""

from wsbench.core.wording import Wording

_MODEL = (
    "Each slot of an own band is taken independently, with the busy probability. A shared band is "
    "cut into equal parts, and in each part primary users hold a slot with that part's primary "
    "load. The slots that a request needs and its priority are uniform whole numbers from 1 to "
    "their maximum."
)

WORDING = Wording(title=lambda instance: "admission control", model=lambda settings: _MODEL)
