"""The publication that an algorithm comes from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """A field that we could not confirm is left empty."""

    key: str  # for BibTeX
    authors: tuple[str, ...]  # each as "Surname, Given names"
    title: str
    year: int | None = None
    journal: str = ""
    conference: str = ""
