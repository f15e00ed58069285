"""Only the package list: setup.cfg cannot add the folder of configs to a search for packages."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["wsbench*"]), "wsbench.configs"])
