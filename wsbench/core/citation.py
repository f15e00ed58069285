"""The publication that an algorithm comes from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    key: str  # for BibTeX
    authors: tuple[str, ...]  # each as "Surname, Given names"
    title: str
    year: int | None = None
    journal: str = ""
    conference: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    doi: str = ""
    confirmed: bool = True  # against the publisher's record
