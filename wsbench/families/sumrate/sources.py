"""The publications that the algorithms come from."""

from wsbench.core.citation import Citation

FPLINQ = Citation(
    "shen2017fplinq",
    ("Shen, Kaiming", "Yu, Wei"),
    "FPLinQ: A Cooperative Spectrum Sharing Strategy for Device-to-Device Communications",
    2017,
    conference="IEEE International Symposium on Information Theory",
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
