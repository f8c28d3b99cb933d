"""Change each number in gravgis/standards in turn, and list the changes that tests/limits does not notice.

    python -m scripts.mutate_limits [MODULE...] [--lines FIRST-LAST] [--workers N]

Every number goes up and down, as two mutants. A whole number up to 100 is taken for a count and moves by 1. Any other
moves by 2 %, or by one in its last digit that is not zero where that is less: 0.6 by 0.012, 150 by 3, 0.3086 by 0.0001.
0.0 moves by 0.01. So a test must try a measure from within 1 % on each side, and hold a constant to its last digit.

The exit status is 0 if every mutant is caught, 1 if any survives, and 2 if the unchanged code fails or a trial crashes
or hangs. Mutants exist in memory only, each in a forked process, so it needs Linux or macOS. Run it from the top of
the repository. It is quicker the second time, when build/ holds which test caught which mutant.
"""

from __future__ import annotations

import argparse
import ast
import contextlib
import gc
import json
import multiprocessing
import os
import re
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from multiprocessing.connection import wait
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

import pytest

STANDARDS, TESTS, CACHE = Path("gravgis/standards"), Path("tests/limits"), Path("build/mutate_limits.json")
OURS = ("gravgis", "tests", "sample_data")  # imported afresh for each mutant
GREATEST_COUNT = 100


@dataclass(frozen=True)
class Mutant:
    path: Path
    line: int
    column: int
    old: float
    new: float
    marks: frozenset[str]  # what a test that uses the number leaves in its trace
    key: str  # in the cache; it outlives a move of the line

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column + 1}: {self.old} -> {self.new}"


def changed(number: float) -> tuple[float, float]:
    """One step up and one step down."""
    if isinstance(number, int) and number <= GREATEST_COUNT:
        return number + 1, number - 1
    exact = Decimal(repr(number)).normalize()
    step = min(exact / 50, Decimal(1).scaleb(int(exact.as_tuple().exponent))) if number else Decimal("0.01")
    if isinstance(number, int):
        return number + int(step), number - int(step)
    return float(exact + step), float(exact - step)


def find_mutants(path: Path) -> Iterator[Mutant]:
    source = path.read_text(encoding="utf-8")
    lines = source.split("\n")
    for node, names in sorted(_numbers(ast.parse(source)), key=lambda pair: (pair[0].lineno, pair[0].col_offset)):
        assert isinstance(node.value, int | float)
        marks = names | {f"{path}:{node.lineno}"}
        for new in changed(node.value):
            key = f"{lines[node.lineno - 1].strip()} @{node.col_offset} {new}"
            yield Mutant(path, node.lineno, node.col_offset, node.value, new, marks, key)


def _numbers(node: ast.AST, names: frozenset[str] = frozenset()) -> Iterator[tuple[ast.Constant, frozenset[str]]]:
    """Each literal, with the names of the constant or the field that holds it."""
    match node:
        case ast.Constant(value=value) if type(value) in (int, float):
            yield node, names
            return
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)) if len(targets) == len(values):
            for target, part in zip(targets, values, strict=True):
                yield from _numbers(part, frozenset({ast.unparse(target)}))
            return
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            names = frozenset({name})
        case ast.keyword(arg=str(keyword)):
            names = frozenset({keyword})
    for child in ast.iter_child_nodes(node):
        yield from _numbers(child, names)


class _Importer:
    """Compiles one module from a changed tree, past any bytecode on disk."""

    def __init__(self, mutant: Mutant, value: float) -> None:
        self.path = mutant.path.resolve()
        tree = ast.parse(self.path.read_bytes())
        (node,) = (n for n, _ in _numbers(tree) if (n.lineno, n.col_offset) == (mutant.line, mutant.column))
        if node.value != mutant.old:
            raise RuntimeError(f"{mutant.path} was edited during the run")
        node.value = value
        self.code = compile(tree, self.path, "exec", dont_inherit=True)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("gravgis.standards") else None
        if spec is None or spec.origin is None or Path(spec.origin).resolve() != self.path:
            return None
        code = self.code

        class Loader(SourceFileLoader):
            def get_code(self, fullname: str) -> CodeType:
                return code

        spec.loader = Loader(name, spec.origin)
        return spec


@dataclass
class Outcome:
    failed: str = ""  # the test, or the file that could not be imported
    fault: str = ""  # why the trial says nothing about the code
    seconds: dict[str, float] = field(default_factory=dict)
    marks: dict[str, set[str]] = field(default_factory=dict)
    modules: list[str] = field(default_factory=list)


class _Recorder:
    """A pytest plugin that runs the given tests in their order, or else all, and notes the first failure."""

    def __init__(self, outcome: Outcome, order: Sequence[str]) -> None:
        self.outcome, self.order = outcome, order

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if self.order:
            by_name = {item.nodeid: item for item in items}
            # A test whose name has changed with the mutant still runs, last.
            known = self.outcome.seconds
            items[:] = [by_name[n] for n in self.order if n in by_name] + [i for i in items if i.nodeid not in known]

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector, call: pytest.CallInfo[Any]) -> None:
        if call.excinfo and call.excinfo.errisinstance(MemoryError):
            self.outcome.fault = "out of memory"
        self.outcome.failed = self.outcome.failed or node.nodeid


class _Tracer:
    """A pytest plugin that notes each test's time, the lines of the standards it runs and the names gravgis reads."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        marks = self.outcome.marks[item.nodeid] = set()
        top = f"{Path.cwd()}{os.sep}"
        package, standards = f"{top}gravgis{os.sep}", f"{top}{STANDARDS}"

        def on_line(frame: FrameType, event: str, arg: object) -> Any:
            marks.add(f"{frame.f_code.co_filename.removeprefix(top)}:{frame.f_lineno}")
            return on_line

        def on_call(frame: FrameType, event: str, arg: object) -> Any:
            code = frame.f_code
            if not code.co_filename.startswith(package) or code.co_name == "<module>":
                return None
            marks.update(code.co_names)
            return on_line if code.co_filename.startswith(standards) else None

        start = time.process_time()
        sys.settrace(on_call)
        try:
            return (yield)
        finally:
            sys.settrace(None)
            self.outcome.seconds[item.nodeid] = time.process_time() - start


def _run_tests(outcome: Outcome, scratch: Path, order: Sequence[str] = (), *plugins: object) -> None:
    files = sorted({test.partition("::")[0] for test in order}) or [str(TESTS)]
    options = ["-xq", "--assert=plain", "--tb=native", "-p", "no:cacheprovider", f"--basetemp={scratch / 'tmp'}"]
    status = pytest.main([*options, *files], [_Recorder(outcome, order), *plugins])
    if status != pytest.ExitCode.OK and not outcome.failed:
        outcome.fault = f"pytest ended with {status!r}"


def _survey(scratch: Path) -> Outcome:
    """Run every test on the unchanged code."""
    outcome = Outcome()
    _run_tests(outcome, scratch, (), _Tracer(outcome))
    outcome.modules = [name for name in sys.modules if name.partition(".")[0] not in OURS]
    return outcome


def _try(mutant: Mutant, value: float, order: Sequence[str], clean: Outcome, scratch: Path) -> Outcome:
    sys.meta_path.insert(0, _Importer(mutant, value))
    outcome = Outcome(seconds=clean.seconds)
    # The first guess is mostly right, and collecting its file alone is quicker.
    for tests in (order[:1], order[1:]):
        if tests and not outcome.failed and not outcome.fault:
            _run_tests(outcome, scratch, tests)
    return Outcome(outcome.failed, outcome.fault)


class _Trial:
    """Work in a forked process. Whatever ends it without an outcome is a fault."""

    def __init__(self, work: Callable[[Path], Outcome], patience_s: float | None = None) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="mutant-")
        self.log = Path(self.scratch.name, "log")
        self.log.touch()
        self.deadline = None if patience_s is None else time.monotonic() + patience_s
        context = multiprocessing.get_context("fork")
        self.pipe, sender = context.Pipe(duplex=False)

        def run() -> None:
            with self.log.open("w") as log:
                os.dup2(log.fileno(), 1)
                os.dup2(log.fileno(), 2)
            outcome = work(self.log.parent)
            sys.stdout.flush()
            sender.send(outcome)

        self.process = context.Process(target=run)
        self.process.start()
        sender.close()

    def is_over(self) -> bool:
        return self.pipe.poll() or (self.deadline is not None and time.monotonic() > self.deadline)

    def finish(self) -> tuple[Outcome, str]:
        """The outcome, and what was printed."""
        try:
            patience_s = None if self.deadline is None else max(0, self.deadline - time.monotonic())
            outcome = self.pipe.recv() if self.pipe.poll(patience_s) else Outcome(fault="it hung")
        except EOFError:
            outcome = Outcome(fault="it crashed")
        self.process.kill()
        self.process.join()
        self.pipe.close()
        with self.scratch:
            return outcome, self.log.read_text(errors="replace")


def _likely_first(mutant: Mutant, clean: Outcome, last_time: str | None, caught: dict[Mutant, str]) -> list[str]:
    """Every test. The order only saves time."""
    nearness: dict[str, int] = defaultdict(lambda: sys.maxsize)
    for other, test in caught.items():
        if other.path == mutant.path:
            for name in (test, test.partition("[")[0]):
                nearness[name] = min(
                    nearness[name], 1000 * abs(other.line - mutant.line) + abs(other.column - mutant.column)
                )

    def rank(test: str) -> tuple[float, ...]:
        function, _, parameters = test.partition("[")
        quoted = {float(n) for n in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", parameters)}
        unused = not mutant.marks & clean.marks[test]
        twin = nearness[test] == 0
        return (test != last_time, not twin, unused, mutant.old not in quoted, nearness[function], clean.seconds[test])

    return sorted(clean.seconds, key=rank)


def _preload(modules: Sequence[str]) -> None:
    """Import other people's packages once, for every fork."""
    with warnings.catch_warnings(action="ignore"):
        for name in modules:
            with contextlib.suppress(Exception):  # some have no file to be imported from
                import_module(name)
    gc.freeze()


def _hunt(mutants: Sequence[Mutant], clean: Outcome, workers: int, patience_s: float) -> int:
    try:
        cache = dict(json.loads(CACHE.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        cache = {}
    caught: dict[Mutant, str] = {}
    running: dict[_Trial, Mutant] = {}
    waiting, survivors, faults = list(reversed(mutants)), 0, 0

    def start(mutant: Mutant) -> _Trial:
        order = _likely_first(mutant, clean, cache.get(mutant.key), caught)
        return _Trial(lambda scratch: _try(mutant, mutant.new, order, clean, scratch), patience_s)

    try:
        while waiting or running:
            while waiting and len(running) < workers:
                mutant = waiting.pop()
                running[start(mutant)] = mutant
            wait([trial.pipe for trial in running], timeout=1)
            for trial in [trial for trial in running if trial.is_over()]:
                mutant, (outcome, log) = running.pop(trial), trial.finish()
                if outcome.fault:
                    faults += 1
                    print(f"{mutant} is undecided: {outcome.fault}", flush=True)
                    print(log, file=sys.stderr)
                elif outcome.failed:
                    caught[mutant] = cache[mutant.key] = outcome.failed
                else:
                    survivors += 1
                    print(f"{mutant} survives", flush=True)
                if sys.stderr.isatty():
                    print(f"{len(caught) + survivors + faults}/{len(mutants)}", end="\r", file=sys.stderr)
    finally:
        for trial in running:
            trial.process.kill()
        CACHE.parent.mkdir(exist_ok=True)
        CACHE.write_text(json.dumps(cache, indent=0), encoding="utf-8")
    print(f"{len(mutants)} mutants: {len(caught)} caught, {survivors} survived, {faults} undecided")
    return 2 if faults else 1 if survivors else 0


def _line_range(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def _arguments() -> tuple[list[Mutant], int]:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="such as meters; all by default")
    parser.add_argument("--lines", type=_line_range, metavar="FIRST-LAST", help="only the numbers on these lines")
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1, metavar="N", help="trials at once")
    given = parser.parse_args()
    paths, wanted = sorted(STANDARDS.rglob("*.py")), {Path(module).stem for module in given.modules}
    if unknown := wanted - {path.stem for path in paths}:
        parser.error(f"{STANDARDS} has no module {', '.join(sorted(unknown))}")
    mutants = [mutant for path in paths if not wanted or path.stem in wanted for mutant in find_mutants(path)]
    mutants = [mutant for mutant in mutants if given.lines is None or mutant.line in given.lines]
    if not mutants:
        parser.error(f"there is no such number in {STANDARDS}")
    return mutants, max(1, given.workers)


def _passes(trial: _Trial) -> Outcome:
    outcome, log = trial.finish()
    if outcome.failed or outcome.fault:
        print(f"{log}\nThe unchanged code does not pass: {outcome.fault or outcome.failed}", file=sys.stderr)
        sys.exit(2)
    return outcome


def main() -> int:
    mutants, workers = _arguments()
    sys.path.insert(0, str(Path.cwd()))
    sys.dont_write_bytecode = True
    with tempfile.TemporaryDirectory(prefix="mutants-") as shared:
        # Threads do not survive a fork, and a kernel compiled with a mutant must not be kept.
        os.environ.update(OPENBLAS_NUM_THREADS="1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", NUMBA_CACHE_DIR=shared)
        start = time.monotonic()
        clean = _passes(_Trial(_survey))
        patience_s = 60 + 10 * (time.monotonic() - start)
        _preload(clean.modules)
        sys.pycache_prefix, sys.dont_write_bytecode = shared, False
        # A control: by the mutants' own path, with a number "changed" to itself, a test of each file must pass.
        slowest_first = sorted(clean.seconds, key=clean.seconds.__getitem__, reverse=True)
        sample = list({test.partition("::")[0]: test for test in slowest_first}.values())
        _passes(_Trial(lambda scratch: _try(mutants[0], mutants[0].old, sample, clean, scratch), patience_s))
        return _hunt(mutants, clean, workers, patience_s)


if __name__ == "__main__":
    sys.exit(main())
