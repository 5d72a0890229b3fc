"""One scene run for many values of its parameters, on this machine or on a Dask cluster."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event, get_ident
from typing import TYPE_CHECKING, Any

from . import _native
from ._caller import warn
from ._describe import Description
from ._graph import Node
from ._load import Folders, Prepared, SceneSource, Script, build, prepare
from ._run import Run
from ._simulation import Simulation

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]


@dataclass(frozen=True)
class _Job:
    """All that a run needs but its values, with nothing left on this machine's disk."""

    scene: Any
    flat: tuple[Description, list[tuple[str, str]]] | None
    data_dirs: list[Path]
    fixed: Mapping[str, Any]
    settings: dict[str, Any]
    time: float | None
    steps: int
    measure: Callable[[Run], Mapping[str, Any]] | None
    files: dict[str, bytes] = field(default_factory=dict)

    def load(self, values: Mapping[str, Any], warn: Callable[[str], object] | None = None) -> Simulation:
        if self.flat:
            prepared = Prepared(_native.Scene(*self.flat, self.data_dirs))
        else:
            prepared = prepare(self.scene, self.data_dirs)
        for name, contents in self.files.items():
            prepared.scene.add_file(name, contents)
        return build(prepared, {**self.fixed, **values}, _native.Settings(threads=1, warn=warn, **self.settings))


@dataclass
class _Result:
    """What a run sends back."""

    # The time, the sensors and the energies at its end, whose names may repeat.
    ends: list[tuple[str, float]] = field(default_factory=list)
    measured: Row = field(default_factory=dict)
    error: str = ""
    warnings: list[str] = field(default_factory=list)

    def row(self, values: Row) -> Row:
        """A row in which no column takes the place of another."""
        taken = {*values, "error"}

        def column(name: str, suffix: str) -> str:
            while name in taken:
                name += suffix
            taken.add(name)
            return name

        measured = {column(name, ".measured"): value for name, value in self.measured.items()}
        return values | {column(name, ".end"): value for name, value in self.ends} | measured


_Finished = Generator[tuple[int, _Result], None, None]


class _Stop:
    """Ends the runs on this machine's threads, in the middle of their steps."""

    def __init__(self) -> None:
        self.event = Event()
        self.running: dict[int, _native.Simulation] = {}

    def set(self) -> None:
        self.event.set()
        for engine in self.running.copy().values():
            engine.press_ctrl_c(2)


def _describe_error(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


def _run(job: _Job, values: Row, stop: _Stop) -> _Result:
    result = _Result()
    try:
        simulation = job.load(values, result.warnings.append)
        stop.running[get_ident()] = simulation._engine
        # Without a measure only the end is wanted, so nothing between is recorded.
        every = 1 if job.measure else 2**63
        run = Run(simulation._engine.record(job.steps, job.time, every, None, stop.event.is_set), None)
        result.measured = dict(job.measure(run) if job.measure else {})
        result.ends = [("time", float(run.time[-1]))]
        for name, history in run.sensors.items():
            last = history[-1].tolist()
            result.ends += [(name if len(last) == 1 else f"{name}[{i}]", x) for i, x in enumerate(last)]
        result.ends += [(name, float(history[-1])) for name, history in run.energy.items()]
    except Exception as error:
        result.error = _describe_error(error)
    finally:
        stop.running.pop(get_ident(), None)
    return result


def _pass_on_warnings(results: list[_Result]) -> None:
    """Gives each warning once, with the rows that it concerns."""
    rows: dict[str, list[int]] = {}
    for number, result in enumerate(results):
        for warning in result.warnings:
            rows.setdefault(warning, []).append(number)
    for warning, numbers in rows.items():
        warn(f"{warning}\n  in {len(numbers)} of the sweep's {len(results)} runs, first in row {numbers[0]}")
    if results and all(result.error for result in results):
        warn(f"every run of the sweep failed, the first with {results[0].error}")


def _with_files(job: _Job, parameters: Mapping[str, Sequence[Any]]) -> _Job:
    """The job with the files that the scene reads, as it stands and with each value that is text."""
    texts = ({key: value} for key, values in parameters.items() for value in values if isinstance(value, str | Path))
    files: dict[str, bytes] = {}
    for values in ({}, {key: values[0] for key, values in parameters.items() if len(values)}, *texts):
        try:
            found = job.load(values)._engine.files()
        except _native.InputError:
            continue  # The rows that it concerns will say so.
        for name, path in found:
            contents = path.read_bytes()
            if files.setdefault(name, contents) != contents:
                raise _native.InputError(f"the scene reads two different files that are both named {name}")
    return replace(job, files=files)


def _on_threads(job: _Job, cases: list[Row], workers: int | None) -> _Finished:
    stop, pool = _Stop(), ThreadPoolExecutor(workers or os.cpu_count())
    try:
        numbers = {pool.submit(_run, job, case, stop): number for number, case in enumerate(cases)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _same(job: _Job) -> _Job:
    return job


def _run_boxed(job: _Job, case: Callable[[], Row]) -> _Result:
    return _run(job, case(), _Stop())


def _on_cluster(job: _Job, cases: list[Row], client: Any) -> _Finished:
    from distributed import as_completed as as_finished

    # The scheduler keeps a task's arguments, so it can make the job again after losing a worker.
    # Scattered data would be gone. A case is boxed so that Dask does not look into it for tasks.
    shared = client.submit(_same, job, pure=False)
    futures = [client.submit(_run_boxed, shared, case.copy, pure=False) for case in cases]
    numbers = {future.key: number for number, future in enumerate(futures)}
    try:
        for future in as_finished(futures):  # type: ignore[no-untyped-call]
            try:
                yield numbers[future.key], future.result()
            except Exception as error:
                yield numbers[future.key], _Result(error=_describe_error(error))
    finally:
        client.cancel(futures)


def sweep(
    scene: SceneSource,
    parameters: Mapping[str, Sequence[Any]],
    *,
    time: float | None = None,
    steps: int | None = None,
    measure: Callable[[Run], Mapping[str, Any]] | None = None,
    client: Any = None,
    workers: int | None = None,
    progress: bool = True,
    set: Mapping[str, Any] | None = None,
    data_dirs: Folders = (),
    energy: bool = False,
    strict: bool = False,
    ignore_contact: bool = False,
) -> DataFrame:
    """Runs a scene for every combination of values, and returns a table with a row for each run.

    The columns are the parameters, the end `time`, each sensor and energy at that time, what
    `measure` gives, and `error`, which is empty unless the run failed. A name that is taken gets
    `.end` added, or `.measured`. Each warning of the runs is given once, when all have ended.

    Args:
        scene: as for `load`, but not a `Node`, which can be built only once.
        parameters: the values of each `TARGET.ATTRIBUTE`. The last one varies fastest.
        time: the end time of each run.
        steps: its number of steps, in place of `time`; 100 by default.
        measure: makes further columns of a run's histories, such as a peak force.
        client: a `dask.distributed` client, to whose workers the scene and its meshes are sent.
        workers: without a client, how many runs go at once; by default one on each core.
        progress: show a progress bar on standard error.
        set: overrides for every run. This and the rest are as for `load`.
    """
    import pandas  # Slow to import, and needed nowhere else.
    from tqdm.auto import tqdm

    if isinstance(scene, Node) or (time is not None and steps is not None):
        raise _native.InputError("a sweep takes a file, a function or a netlist, and either time or steps")
    folders, flat = [Path(folder).absolute() for folder in data_dirs], None
    if isinstance(scene, str | os.PathLike):
        if Path(scene).suffix.lower() == ".py":
            scene = Script.read(Path(scene))
        else:
            read = _native.Scene.read(Path(scene), folders)
            flat, folders = (read.description(), read.shorthands()), read.search_path()
    settings = {"energy": energy, "strict": strict, "ignore_contact": ignore_contact}
    job = _Job(scene, flat, folders, set or {}, settings, time, 100 if steps is None else steps, measure)

    cases = [dict(zip(parameters, values, strict=True)) for values in itertools.product(*parameters.values())]
    finished = _on_cluster(_with_files(job, parameters), cases, client) if client else _on_threads(job, cases, workers)
    with closing(finished):
        by_number = dict(tqdm(finished, total=len(cases), unit="run", disable=not progress))
    results = [by_number[number] for number in range(len(cases))]
    _pass_on_warnings(results)
    table = pandas.DataFrame([result.row(case) for case, result in zip(cases, results, strict=True)])
    return table.assign(error=[result.error for result in results])
