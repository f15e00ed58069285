"""The words of a paper for this family."""

from wsbench.core.citation import Citation
from wsbench.core.wording import Wording

GREEDY_ZF = Citation(
    "dimic2005downlink",
    ("Dimić, Goran", "Sidiropoulos, Nicholas D."),
    "On Downlink Beamforming with Greedy User Selection: Performance Analysis and a Simple New "
    "Algorithm",
    2005,
    journal="IEEE Transactions on Signal Processing",
    confirmed=False,
)
SUS = Citation(
    "yoo2006optimality",
    ("Yoo, Taesang", "Goldsmith, Andrea"),
    "On the Optimality of Multiantenna Broadcast Scheduling Using Zero-Forcing Beamforming",
    2006,
    journal="IEEE Journal on Selected Areas in Communications",
    confirmed=False,
)
_MODEL = (
    "Each user has one antenna and a noise power of 1. Channels are complex Gaussian with variance "
    "1, independent between users and exponentially correlated between antennas. Each user's path "
    "loss is uniform in decibels, from 0 to the spread. Weights are 1, or uniform between 0 and 1 "
    "if they are random."
)

WORDING = Wording(
    title=lambda instance: "multi-user beamforming",
    model=lambda settings: _MODEL,
    estimate=(
        "Each estimated coefficient has an independent complex Gaussian error. The estimation "
        "error is its power relative to the channel's."
    ),
    throughput_unit="bit/s/Hz",
)
