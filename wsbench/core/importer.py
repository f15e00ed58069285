"""How a family makes instances from users' data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from wsbench.core.instance import Instance
from wsbench.core.schema import Record


@dataclass(frozen=True)
class Importer:
    """For one kind of data. Its functions append what they assume to their list of remarks.

    | kind      | what `build` gets                                     |
    | --------- | ----------------------------------------------------- |
    | positions | `Positions`                                           |
    | rates     | `Rates`, of one time step                             |
    | gains     | `Measurements`; or a `ChannelArray`, if `split` is set |
    | graph     | `Edges`                                               |
    """

    settings: type[Record]  # each field becomes a flag, which other families may share
    build: Callable[[Any, Any, list[str]], Instance]  # from the data and the settings
    is_default: bool = False  # whether it is used when there is no --family
    # The reader's options that must be set, each with the rest of "--family NAME ...".
    needs: Mapping[str, str] = field(default_factory=dict)
    user_fields: tuple[str, ...] = ()  # rates: what else the file may give for each user
    # gains: from the file's whole `ChannelArray` and the settings, the array of each instance.
    split: Callable[[Any, Any, list[str]], Sequence[Any]] | None = None
