"""The paragraph that says how a comparison was made, and the references of its algorithms."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wsbench import __version__
from wsbench.core.citation import Citation
from wsbench.core.errors import InputError
from wsbench.core.schema import Record, parse_settings, settings_of
from wsbench.core.solver import DEFAULT_TIME_LIMIT
from wsbench.core.table import counted, listed, shown
from wsbench.families import family_named
from wsbench.report import latex
from wsbench.report.findings import Findings, bound_sources, tolerance_note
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


def method_paragraph(findings: Findings, prefix: str = "") -> tuple[str, str]:
    return typeset_paragraph(list(_sentences(findings)), sources(findings), prefix)


def typeset_paragraph(
    sentences: Sequence[str], credits: Mapping[Citation, Sequence[str]], prefix: str
) -> tuple[str, str]:
    """As plain text, and as LaTeX."""
    plain, typeset = list(sentences), list(map(latex.prose, sentences))
    for source, names in credits.items():
        credit = f"The source of {listed(names)} is"
        plain.append(f"{credit} [{prefix}{source.key}].")
        typeset.append(f"{latex.prose(credit)} {_cite(source.key, prefix)}.")
    # Solvers' names cannot be hyphenated, so the lines need \sloppy.
    return " ".join(plain), f"{{\\sloppy {' '.join(typeset)}\\par}}\n"


def _cite(key: str, prefix: str) -> str:
    """BibTeX refuses a key that two files hold, so each report has its own keys.

    The first report that cites a paper lends its key to the others, so the paper is listed once.
    """
    cite, name = rf"\cite{{{prefix}{key}}}", rf"\csname wsbench:{key}\endcsname"
    first = rf"\expandafter\ifx{name}\relax\expandafter\gdef{name}{{{cite}}}\fi"
    return first + name if prefix else cite


def _sentences(findings: Findings) -> Iterator[str]:
    machines, cases = findings.provenance.machines, findings.cases
    versions = dict.fromkeys(machine.get("wsbench", __version__) for machine in machines)
    solvers = dict.fromkeys(row.solver for row in findings.rows if row.runs)
    instances = (
        f"{counted(len(findings.cases_of(family)), 'instance')} of {findings.title_of(family)}"
        for family in findings.families
    )
    yield (
        f"We ran {listed(solvers) or 'no solver'} on {listed(instances)}, "
        f"with wsbench {listed(versions or [__version__])}."
    )
    for family in findings.families:
        yield from _generation(findings, family)
    yield from _limits(findings)
    if machines:
        yield f"The runs were made on {listed(dict.fromkeys(map(machine_words, machines)))}."
    if reported := dict.fromkeys(row.solver for row in findings.rows if row.seconds_reported):
        yield f"The schedules of {listed(reported)} were computed and timed outside wsbench."
    yield "A separate checker verified every schedule and computed its value."
    if infeasible := sum(case.is_infeasible for case in cases):
        yield f"We left out {counted(infeasible, 'instance')} on which no schedule is feasible."
        cases = [case for case in cases if not case.is_infeasible]
    proven = sum(case.proven for case in cases)
    yield f"The optimum was proven on {proven:,} of {counted(len(cases), 'instance')}."
    if sources := bound_sources(cases):
        yield sources
    yield from filter(None, (family_named(name).wording.bound for name in findings.families))
    if tolerance := tolerance_note(cases):
        yield tolerance
    if not all(row.has_bounds for row in findings.rows):
        yield "Without a bound, each value is given as a share of the best known."
    elif proven < len(cases):
        yield (
            "On the others, the ratio to the optimum lies between the ratio to the bound and that "
            "to the best known schedule, and tables give both ends."
        )
    if failures := sum(run.failed for run in findings.runs):
        yield f"{counted(failures, 'run')} failed; a failed run counts with the ratio 0."
    if any(len(row.by_instance) > 1 for row in findings.rows):
        yield "Confidence intervals are Student's 95% intervals for the mean over the instances."
    yield "Run times are medians."


def _generation(findings: Findings, name: str) -> Iterator[str]:
    """All that a reader needs to draw the instances again."""
    family, load = family_named(name), findings.provenance.instance
    drawn: dict[str, Record] = {}
    seeds, has_estimates = set[int](), False
    for case in findings.cases_of(name) if load else ():
        assert load
        instance = load(case.info)
        origin, has_estimates = instance.origin or {}, has_estimates or bool(instance.estimate)
        with contextlib.suppress(InputError, KeyError, TypeError, AttributeError):
            if origin["generator"] in (name, family.base):
                settings = parse_settings(origin["parameters"], family.settings)
                seeds.add(int(origin["seed"]))
                drawn[repr(settings)] = settings
    if drawn:
        yield from filter(None, dict.fromkeys(map(family.wording.model, drawn.values())))
        which = "The" if len(seeds) * len(drawn) >= len(findings.cases_of(name)) else "Some"
        values = settings_text(list(map(family.wording.in_effect, drawn.values())), family.settings)
        yield (
            f"{which} instances were drawn by the generator {family.base or name}, with "
            f"{listed([*values, _seeds_text(sorted(seeds))])}."
        )
    if has_estimates:
        yield from filter(None, [family.wording.estimate * bool(drawn)])
        yield "All solvers but the exact ones saw the estimate, and were scored on the truth."


def settings_text(used: Sequence[Mapping[str, Any]], schema: type[Record]) -> list[str]:
    """Such as "side = 500 m". A setting that was swept lists its values."""
    texts = []
    for setting in settings_of(schema):
        values = (one[setting.name] for one in used if one.get(setting.name) is not None)
        spelled = (f"{one:.10g}" if isinstance(one, float) else shown(one) for one in values)
        if different := list(dict.fromkeys(spelled)):
            texts.append(
                f"{setting.measure.words} = {' or '.join(different)} {setting.measure.unit}"
            )
    return [text.strip() for text in texts]


def _seeds_text(seeds: Sequence[int]) -> str:
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"the seeds {seeds[0]} to {seeds[-1]}"
    if len(seeds) > 20:
        return f"{len(seeds):,} seeds from {seeds[0]} to {seeds[-1]}"
    return f"the seed{'s' * (len(seeds) > 1)} {', '.join(map(str, seeds))}"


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


def bibtex(citations: Iterable[Citation], prefix: str = "") -> str:
    return "\n".join(_entry(replace(one, key=prefix + one.key)) for one in citations)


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
