"""A study as tables, charts, JSON and CSV. Each simulation adds what is its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import msgspec

from wsbench.core.measure import Estimate, Measure, mean_of
from wsbench.core.schema import Record, setting_measure, settings_of
from wsbench.core.table import Cell, Chart, Table, counted, series_of, shown
from wsbench.simulation.definition import Output, Result, Study, Trial
from wsbench.simulation.figures import Figure

FORMAT = "wsbench-simulation-result/1"
_MOST_PANELS = 6
_PERCENT = Measure("percent", "percent", decimals=1, least=0)
_PAIRED = "The runs are paired, since all solvers had the same channels and arrivals."


class Line(NamedTuple):
    """One row of the results."""

    result: Result
    trial: Trial
    rival: Trial | None  # of the solver that it is compared against, in the same case

    @property
    def place(self) -> dict[str, Any]:
        instance = {"instance": self.result.instance} if self.result.instance else {}
        return instance | self.result.swept | self.trial.case

    @property
    def info(self) -> dict[str, Estimate]:
        reported = [run.get("info", {}) for run in self.trial.runs]
        names = dict.fromkeys(name for own in reported for name in own)
        return {name: mean_of([own[name] for own in reported if name in own]) for name in names}


def lines_of(study: Study) -> list[Line]:
    solvers = [trial.solver for result in study.results for trial in result.trials]
    against = study.against or next(iter(solvers), None)
    return [
        Line(result, trial, rival if rival is not trial else None)
        for result in study.results
        for trial in result.trials
        for rivals in [(one for one in result.trials if one.solver == against)]
        for rival in [next((one for one in rivals if one.case == trial.case), None)]
    ]


def shown_settings(study: Study) -> dict[str, Any]:
    """A setting that was swept has the list of its values."""
    if not study.results:
        return {}
    swept = {name: list[Any]() for name in study.results[0].swept}
    for result in study.results:
        for name, values in swept.items():
            values += [result.swept[name]] * (result.swept[name] not in values)
    return study.results[0].settings | swept


def document_of(study: Study, **fields: Any) -> dict[str, Any]:
    head = {"format": FORMAT, "model": study.model, "settings": shown_settings(study)}
    return {**head, **fields, "failures": msgspec.to_builtins(study.failures)}


def averaged_over(runs: int, length: str) -> str:
    """The caption of a table of estimates. `length` is that of a run, such as "200 frames"."""
    if runs == 1:
        return f"From one run of {length}; confidence intervals need more runs."
    return f"Means over {counted(runs, 'run')} of {length}, with 95% confidence intervals."


class Presenter:
    def __init__(
        self,
        study: Study,
        figures: Sequence[Figure],
        schema: type[Record],
        subject: str,
        frames: str = "frames",
        axes: Sequence[Measure] = (),
    ) -> None:
        """`subject` ends each title. `frames` is the setting that gives the length of a run."""
        self.study, self.figures, self.subject = study, figures, subject
        self.lines = lines_of(study)
        self._axes = {one.name: one.measure for one in settings_of(schema)}
        self._axes |= {one.name: one for one in axes}
        places = [line.place for line in self.lines]
        self.varied = [
            name
            for name in dict.fromkeys(name for place in places for name in place)
            if name != "instance" or len({place.get(name) for place in places}) > 1
        ]
        lengths = dict.fromkeys(f"{one.settings[frames]:,}" for one in study.results)
        runs = max((len(line.trial.runs) for line in self.lines), default=1)
        self.caption = averaged_over(runs, f"{' or '.join(lengths)} {frames}")

    def output(
        self,
        own_fields: Callable[[Line], Mapping[str, Any]] = lambda line: {},
        tables: Sequence[Table] = (),
        charts: Sequence[Chart] = (),
        **document_fields: Any,
    ) -> Output:
        owns = list(map(own_fields, self.lines))
        results = list(map(self._json_row, self.lines, owns))
        return Output(
            [*self._tables(), *tables] if self.lines else [],
            [*self._curves(), *charts] if self.lines else [],
            document_of(self.study, results=results, **document_fields),
            list(map(self._csv_row, self.lines, owns)),
        )

    def _json_row(self, line: Line, own: Mapping[str, Any]) -> dict[str, Any]:
        row, runs = {"solver": line.trial.solver, **line.place}, line.trial.runs
        for figure in self.figures:
            row |= figure.measure.json_fields(figure.of(runs))
        row |= {name: value for name, value in own.items() if name not in line.place}
        return row | self.extras(line)

    def extras(self, line: Line) -> dict[str, Any]:
        """The solver's own figures, and the differences from its rival."""
        row, runs = dict[str, Any](), line.trial.runs
        if line.info:
            row["info"] = {name: mean.value for name, mean in line.info.items()}
        if line.rival:
            row["against"] = {"solver": line.rival.solver}
            for figure in self.figures:
                difference = figure.difference(runs, line.rival.runs)
                row["against"] |= _signed(figure).json_fields(difference)
        return row

    def _csv_row(self, line: Line, own: Mapping[str, Any]) -> dict[str, Any]:
        place = {
            name: shown(one) if isinstance(one, list) else one for name, one in line.place.items()
        }
        row, runs = {"solver": line.trial.solver, **place}, line.trial.runs
        for figure in self.figures:
            row |= figure.measure.csv_fields(figure.of(runs))
        for name, value in own.items():
            if isinstance(value, tuple):
                row |= {f"{name}_low": value[0], f"{name}_high": value[1]}
            elif not isinstance(value, list):
                row[name] = value
        for figure in self.figures if line.rival else ():
            assert line.rival
            row |= _signed(figure).csv_fields(figure.difference(runs, line.rival.runs))
        return row | {f"info_{name}": mean.value for name, mean in line.info.items()}

    def axis(self, name: str) -> Measure:
        return self._axes.get(name) or setting_measure(name)

    def table(
        self,
        title: str,
        columns: Sequence[str],
        rows: Sequence[tuple[Line, Sequence[Cell | str]]],
        *notes: str,
        without: str = "",
    ) -> Table:
        """Each row begins with its solver and its place, but for the setting `without`."""
        varied = [name for name in self.varied if name != without]
        return Table(
            f"{title}: {self.subject}",
            ["solver", *(self.axis(name).heading for name in varied), *columns],
            [
                [line.trial.solver, *(_brief(line.place.get(name)) for name in varied), *cells]
                for line, cells in rows
            ],
            list(dict.fromkeys(filter(None, notes))),
            labels=1 + len(varied),
            caption=self.caption,
            label=f"{self.study.model}-{title}",
        )

    def _tables(self) -> Iterator[Table]:
        groups: dict[str, list[Figure]] = {}
        for figure in self.figures:
            groups.setdefault(figure.table, []).append(figure)
        groups.pop("", None)
        for title, figures in groups.items():
            rows = [
                (
                    line,
                    [
                        Cell(one.measure, one.of(line.trial.runs), repr(line.place))
                        for one in figures
                    ],
                )
                for line in self.lines
            ]
            notes = (one.measure.meaning for one in figures)
            yield self.table(title, [one.measure.heading for one in figures], rows, *notes)
        yield from self.further_tables()

    def further_tables(self) -> Iterator[Table]:
        yield from self._paired_tables([one for one in self.figures if one.table])
        if names := list(dict.fromkeys(name for line in self.lines for name in line.info)):
            rows = [
                (line, [Cell(Measure(name, name), line.info.get(name)) for name in names])
                for line in self.lines
                if line.info
            ]
            note = "The solvers reported these figures; wsbench did not check them."
            yield self.table("Means of the solvers' own figures", names, rows, note)

    def _paired_tables(self, figures: Sequence[Figure]) -> Iterator[Table]:
        pairs = [(line, line.trial.runs, line.rival) for line in self.lines if line.rival]
        if not pairs:
            return
        against, first = pairs[0][2].solver, figures[0]
        rows = [
            (line, [Cell(_PERCENT, first.percent(runs, rival.runs))]) for line, runs, rival in pairs
        ]
        title = f"Throughput relative to {against}"
        yield self.table(title, [f"percent of {against}"], rows, _PAIRED)
        shown_figures = [one for one in figures if self.study.against or one.is_headline]
        rows = [
            (line, [Cell(_signed(one), one.difference(runs, rival.runs)) for one in shown_figures])
            for line, runs, rival in pairs
        ]
        columns = [one.measure.heading for one in shown_figures]
        yield self.table(f"Differences from {against}", columns, rows, _PAIRED)

    def _curves(self) -> Iterator[Chart]:
        """Each headline figure against the last setting that varies, if one does."""
        values = {name: {repr(line.place.get(name)) for line in self.lines} for name in self.varied}
        axes = [name for name in self.varied if len(values[name]) > 1 and name != "instance"]
        if not axes:
            return
        axis = "load" if "load" in axes else axes[-1]
        panels: dict[str, dict[str, list[Line]]] = {}
        for line in self.lines:
            others = (one for one in self.varied if one != axis and len(values[one]) > 1)
            title = ", ".join(
                f"{self.axis(one).words} = {_brief(line.place[one])}" for one in others
            )
            panels.setdefault(title, {}).setdefault(line.trial.solver, []).append(line)
        for figure in (one for one in self.figures if one.is_headline):
            for title, solvers in list(panels.items())[:_MOST_PANELS]:
                series = []
                for solver, own in solvers.items():
                    points = {_x(line.place[axis]): figure.of(line.trial.runs) for line in own}
                    xs = sorted(points) if str not in map(type, points) else list(points)
                    series.append(series_of(solver, xs, [points[x] for x in xs], figure.measure))
                yield Chart(title, self.axis(axis).heading, figure.measure.axis, series)


def _signed(figure: Figure) -> Measure:
    own = figure.measure
    return replace(own, name=f"{own.name}_difference", least=-float("inf"), most=float("inf"))


def _brief(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else shown(value)


def _x(value: Any) -> Any:
    return value if type(value) in (int, float) else shown(value)


def interval_cell(measure: Measure, ends: tuple[float, float] | None) -> Cell:
    """For a figure that is only known to lie between two ends."""
    if ends is None:
        return Cell(measure, None)
    return Cell(
        measure, Estimate(ends[0], upper=ends[1] if ends[1] > ends[0] * (1 + 1e-6) else None)
    )


def mean_optimum(result: Result) -> tuple[float, float] | None:
    if not result.optima:
        return None
    lows, highs = zip(*result.optima, strict=True)
    return sum(lows) / len(lows), sum(highs) / len(highs)
