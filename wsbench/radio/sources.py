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
