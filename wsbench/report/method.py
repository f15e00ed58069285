"""The paragraph that says how a comparison was made, and the references of its algorithms."""

from collections.abc import Iterable, Iterator

from wsbench import __version__
from wsbench.campaign.cases import changed_settings, shown
from wsbench.core.citation import Citation
from wsbench.core.solver import DEFAULT_TIME_LIMIT
from wsbench.core.table import counted, listed
from wsbench.report import latex
from wsbench.report.findings import Findings, bound_sources
from wsbench.report.measures import setting_words
from wsbench.run.machine import machine_words


def sources(findings: Findings) -> dict[Citation, list[str]]:
    """Each publication once, with the solvers that come from it."""
    by_title: dict[str, Citation] = {}
    solvers: dict[Citation, dict[str, None]] = {}
    several_families = len(findings.families) > 1
    for row in findings.rows:
        if row.runs and row.builtin and (source := row.builtin.source):
            source = by_title.setdefault(source.title.lower(), source)
            name = row.solver + f" ({row.family})" * several_families
            solvers.setdefault(source, {})[name] = None
    return {source: list(names) for source, names in solvers.items()}


def method_paragraph(findings: Findings) -> tuple[str, str]:
    """As plain text, and as LaTeX."""
    plain = list(_sentences(findings))
    typeset = list(map(latex.prose, plain))
    for source, names in sources(findings).items():
        credit = f"The source of {listed(names)} is"
        plain.append(f"{credit} [{source.key}].")
        typeset.append(rf"{latex.prose(credit)} \cite{{{source.key}}}.")
    # Solvers' names cannot be hyphenated, so the lines need \sloppy.
    return " ".join(plain), f"{{\\sloppy {' '.join(typeset)}\\par}}\n"


def _sentences(findings: Findings) -> Iterator[str]:
    machines, cases = findings.provenance.machines, findings.cases
    versions = dict.fromkeys(machine.get("wsbench", __version__) for machine in machines)
    solvers = dict.fromkeys(row.solver for row in findings.rows if row.runs)
    instances = (
        f"{counted(len(findings.cases_of(family)), 'instance')} of the {family} problem"
        for family in findings.families
    )
    yield (
        f"We ran {listed(solvers) or 'no solver'} on {listed(instances)}, "
        f"with wsbench {listed(versions or [__version__])}."
    )
    for family in findings.families:
        if fixed := _fixed_settings(findings, family):
            yield f"All {family} instances were generated with {listed(fixed)}."
    yield from _limits(findings)
    if machines:
        yield f"The runs were made on {listed(dict.fromkeys(map(machine_words, machines)))}."
    if reported := dict.fromkeys(row.solver for row in findings.rows if row.seconds_reported):
        yield f"The schedules of {listed(reported)} were computed and timed outside wsbench."
    yield "A separate checker verified every schedule and computed its value."
    proven = sum(case.proven for case in cases)
    yield f"The optimum was proven on {proven:,} of {counted(len(cases), 'instance')}."
    if sources := bound_sources(cases):
        yield sources
    if proven < len(cases):
        yield (
            "On the others, the ratio to the optimum lies between value / upper bound and "
            "value / best known value, and both ends are given."
        )
    if failures := sum(run.failed for run in findings.runs):
        yield f"{counted(failures, 'run')} failed; a failed run counts with the value 0."
    if any(len(row.by_instance) > 1 for row in findings.rows):
        yield "Confidence intervals are Student's 95% intervals for the mean over the instances."


def _fixed_settings(findings: Findings, family: str) -> list[str]:
    """The generator's settings that all the instances share, except those at their defaults."""
    if not (load := findings.provenance.instance):
        return []
    shared: dict[str, str] = {}
    for case in findings.cases_of(family):
        origin = load(case.info).origin or {}
        given = origin.get("parameters")
        if "generator" not in origin or not isinstance(given, dict):
            return []
        changed = changed_settings(family, given).items()
        own = {name: shown(value) for name, value in changed if value is not None}
        shared = {name: text for name, text in (shared or own).items() if own.get(name) == text}
        if not shared:
            break
    return [f"{setting_words(family, name)} = {text}" for name, text in shared.items()]


def _limits(findings: Findings) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for solver, row in {row.solver: row for row in findings.rows if row.runs}.items():
        if row.seconds_reported or not (own := findings.provenance.settings.get(solver)):
            continue
        seconds = (row.is_exact and own.get("exact_time_limit")) or own["time_limit"]
        limits = [f"{seconds or DEFAULT_TIME_LIMIT:g} s", counted(own["threads"], "thread")]
        limits += [f"{own['memory_limit']:g} MB of memory"] if own["memory_limit"] else []
        alike.setdefault(listed(limits), []).append(solver)
    for text, solvers in alike.items():
        which = f" of {listed(solvers)}" * (len(alike) > 1)
        yield f"Each run{which} was limited to {text}."


def bibtex(citations: Iterable[Citation]) -> str:
    return "\n".join(map(_entry, citations))


def _entry(source: Citation) -> str:
    kind = "article" if source.journal else "inproceedings" if source.conference else "misc"
    fields = {
        "author": " and ".join(map(latex.escaped, source.authors)),
        "title": f"{{{latex.escaped(source.title)}}}",  # a second pair of braces keeps the capitals
        "journal": latex.escaped(source.journal),
        "booktitle": latex.escaped(source.conference),
        "year": str(source.year or ""),
        "volume": source.volume,
        "number": source.number,
        "pages": source.pages,
        "doi": source.doi,
    }
    lines = [f"  {name} = {{{text}}}," for name, text in fields.items() if text]
    advice = ["% Please check this record: we could not confirm it."] * (not source.confirmed)
    return "\n".join([*advice, f"@{kind}{{{source.key},", *lines, "}", ""])
