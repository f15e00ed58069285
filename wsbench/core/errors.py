"""The errors that users see, and help with wording them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, option or argument is wrong. The message says where and why."""


class TooLargeError(InputError):
    """The input is sound, but past one of the stated limits."""


class ProblemError(InputError):
    """The code of a user's problem is at fault, and not the solver that happened to be running."""


class Infeasible(Exception):  # noqa: N818 (a verdict, not a fault)
    """Raise it in your own problem for a schedule that breaks a constraint, and say which."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, usually a file, before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not in `known`, with the nearest one that is."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), names, n=1)
    if nearest:
        hint = f"did you mean '{nearest[0]}'?"
    else:
        hint = f"choose from {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def valid_unicode(text: str) -> str:
    """For a file name that is not UTF-8, or a solver's message: the odd bytes spelled out."""
    try:
        return text.encode(errors="surrogateescape").decode(errors="backslashreplace")
    except UnicodeEncodeError:
        return text.encode(errors="backslashreplace").decode()


def printable(text: str, keep: str = "") -> str:
    """Control characters spelled out, so that a name cannot steer the terminal or break a row."""
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)
