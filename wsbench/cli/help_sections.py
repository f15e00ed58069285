"""The layout of `--help`: options under headings, by purpose."""

import re
from collections.abc import Mapping
from typing import Any

import click

OTHERS = "*"  # stands for every option that no heading names
_ONE_MODEL = re.compile(r"([\w-]+): (.*)", re.DOTALL)


class SectionedCommand(click.Command):
    """`sections` gives each heading its flags, without dashes, in the order of the page.

    A help text such as "lte: ..." belongs to one choice of another option. Unless a heading names
    that option, it goes under a heading of its own, such as "Only for --cell lte".
    """

    def __init__(self, *args: Any, sections: Mapping[str, str] | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.sections = sections or {"Options": OTHERS}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = {
            max(one.opts, key=len).lstrip("-"): one
            for one in self.get_params(ctx)
            if isinstance(one, click.Option)
        }
        for heading, names in self._headings(options).items():
            with formatter.section(heading):
                formatter.write_dl([_entry(options[name], ctx) for name in names], col_max=26)

    def _headings(self, options: Mapping[str, click.Option]) -> dict[str, list[str]]:
        named = {"help", *" ".join(self.sections.values()).split()}
        headings: dict[str, list[str]] = {}
        for heading, names in self.sections.items():
            headings[heading] = []
            for name in names.split():
                if name in options:
                    headings[heading].append(name)
                elif name == OTHERS:
                    for other in (one for one in options if one not in named):
                        own = _model_heading(options[other], options) or heading
                        headings.setdefault(own, []).append(other)
        headings = {heading: names for heading, names in headings.items() if names}
        headings[next(iter(headings))].append("help")
        return headings


def _model_heading(option: click.Option, options: Mapping[str, click.Option]) -> str | None:
    if found := _ONE_MODEL.fullmatch(option.help or ""):
        for name, other in options.items():
            if found[1] in getattr(other.type, "choices", (other.metavar or "").split("|")):
                return f"Only for --{name} {found[1]}"
    return None


def _entry(option: click.Option, ctx: click.Context) -> tuple[str, str]:
    """Click would add the range of each number, which is only a guard against typing errors."""
    flags, _ = option.get_help_record(ctx) or ("", "")
    text = found[2] if (found := _ONE_MODEL.fullmatch(option.help or "")) else option.help or ""
    return flags, text[:1].upper() + text[1:] + " Required." * option.required
