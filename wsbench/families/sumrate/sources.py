"""The publications that the algorithms come from."""

from wsbench.core.citation import Citation

FPLINQ = Citation(
    "shen2017fplinq",
    ("Shen, Kaiming", "Yu, Wei"),
    "FPLinQ: A Cooperative Spectrum Sharing Strategy for Device-to-Device Communications",
    2017,
    conference="IEEE International Symposium on Information Theory",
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
SPATIAL_LEARNING = Citation(
    "cui2019spatial",
    ("Cui, Wei", "Shen, Kaiming", "Yu, Wei"),
    "Spatial Deep Learning for Wireless Scheduling",
    2019,
    journal="IEEE Journal on Selected Areas in Communications",
    volume="37",
    number="6",
    pages="1248--1261",
)
ITLINQ_PLUS = Citation(
    "yi2015itlinq",
    ("Yi, Xinping", "Caire, Giuseppe"),
    "ITLinQ+: An Improved Spectrum Sharing Mechanism for Device-to-Device Communications",
    2015,
    conference="Asilomar Conference on Signals, Systems and Computers",
)
