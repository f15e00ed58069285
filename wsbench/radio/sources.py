"""Papers whose admission rules serve both as sinr and as sumrate solvers."""

from wsbench.core.citation import Citation

FLASHLINQ = Citation(
    "wu2013flashlinq",
    (
        *("Wu, Xinzhou", "Tavildar, Saurabha", "Shakkottai, Sanjay", "Richardson, Tom"),
        *("Li, Junyi", "Laroia, Rajiv", "Jovicic, Aleksandar"),
    ),
    "FlashLinQ: A Synchronous Distributed Scheduler for Peer-to-Peer Ad Hoc Networks",
    2013,
    journal="IEEE/ACM Transactions on Networking",
    volume="21",
    number="4",
    pages="1215--1228",
)
ITLINQ = Citation(
    "naderializadeh2014itlinq",
    ("Naderializadeh, Navid", "Avestimehr, A. Salman"),
    "ITLinQ: A New Approach for Spectrum Sharing in Device-to-Device Communication Systems",
    2014,
    journal="IEEE Journal on Selected Areas in Communications",
)
WMMSE = Citation(
    "shi2011wmmse",
    ("Shi, Qingjiang", "Razaviyayn, Meisam", "Luo, Zhi-Quan", "He, Chen"),
    "An Iteratively Weighted MMSE Approach to Distributed Sum-Utility Maximization for a MIMO "
    "Interfering Broadcast Channel",
    2011,
    journal="IEEE Transactions on Signal Processing",
    volume="59",
    number="9",
    pages="4331--4340",
    doi="10.1109/TSP.2011.2147784",
)
