"""Measure how many small, random errors in the statistics the tests catch.

    python tools/mutate.py --count 100 --seed 1

It works on copies of the checkout. One run of the tests shows which of them reach each line, and
each error is then tried against those, the quickest first. An error that passes is printed with
its line, for a person to judge: some change only the speed, or nothing at all.

mutmut leaves out decorated functions, which all our public methods are. Cosmic Ray runs the whole
suite for each error, and most of its errors are operators such as << that fail at once.
"""

import argparse
import ast
import copy
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import coverage

ROOT = Path(__file__).parents[1]
PACKAGES = ["dirstat/core", "dirstat/stats"]
# The other tests are slow, and check little of the statistics.
TESTS = ["tests/core", "tests/stats", "tests/engine", "tests/test_every_method.py", *PACKAGES]
TESTS += [
    "tests/test_reference_data.py",
    "tests/test_calibration.py",
    "tests/directions",
    "tests/plot/kinds",
]
SWAPPED_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
SWAPPED_NAMES = {"sin": "cos", "minimum": "maximum", "min": "max", "any": "all", "sum": "mean"}
SWAPPED_NAMES |= {second: first for first, second in SWAPPED_NAMES.items()}
DROPPED_CALLS = {"sqrt", "abs", "log", "normalise", "canonical_axes", "weigh"}
DROPPED_ATTRIBUTES = {"weights": None, "units": None, "axial": False}


class Mutation(NamedTuple):
    path: str
    node: ast.expr | ast.AugAssign
    replacement: ast.AST

    def __str__(self):
        before, after = (ast.unparse(node)[:70] for node in (self.node, self.replacement))
        return f"{self.path}:{self.node.lineno}: {before}  ->  {after}"

    def applied_to(self, source: bytes) -> bytes:
        lines = source.splitlines(keepends=True)
        start = len(b"".join(lines[: self.node.lineno - 1])) + self.node.col_offset
        end = len(b"".join(lines[: self.node.end_lineno - 1])) + self.node.end_col_offset
        code = ast.unparse(self.replacement)
        code = f"({code})" if isinstance(self.node, ast.expr) else code
        return source[:start] + code.encode() + source[end:]


def changed(node, **fields):
    other = copy.copy(node)
    for name, value in fields.items():
        setattr(other, name, value)
    return other


def replacements(node) -> Iterator[ast.AST]:
    """Yield the errors that a person could make in one expression."""
    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in SWAPPED_OPERATORS:
            yield changed(node, op=SWAPPED_OPERATORS[type(node.op)]())
        case ast.Compare(ops=[operator]) if type(operator) in SWAPPED_OPERATORS:
            yield changed(node, ops=[SWAPPED_OPERATORS[type(operator)]()])
        case ast.UnaryOp(operand=operand) if not isinstance(operand, ast.Constant):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        # A smaller number is a guard against rounding, whose exact size is arbitrary.
        case ast.Constant(value=float(value)) if 1e-4 < value < 1e4:
            yield ast.Constant(value * 1.5)
        case ast.Attribute(attr=name) if name in SWAPPED_NAMES:
            yield changed(node, attr=SWAPPED_NAMES[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in DROPPED_ATTRIBUTES:
            yield ast.Constant(DROPPED_ATTRIBUTES[name])
        case ast.Call(args=[argument]) if ast.unparse(node.func).split(".")[-1] in DROPPED_CALLS:
            yield argument


def computing_nodes(node) -> Iterator[ast.AST]:
    """Yield the nodes within a statement, but for messages and type annotations."""
    if not isinstance(node, ast.Raise | ast.JoinedStr | ast.Assert | ast.arguments):
        yield node
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                    yield from computing_nodes(child)


def all_mutations(root: Path) -> Iterator[Mutation]:
    """Yield every error in the bodies of the packages' functions."""
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        module = ast.parse(path.read_bytes())
        classes = [node for node in module.body if isinstance(node, ast.ClassDef)]
        for function in (node for scope in (module, *classes) for node in scope.body):
            for statement in function.body if isinstance(function, ast.FunctionDef) else ():
                for node in computing_nodes(statement):
                    for replacement in replacements(node):
                        yield Mutation(path.relative_to(root).as_posix(), node, replacement)


def pytest(folder: Path, *arguments: str, timeout: float | None = None) -> int:
    command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(folder)}
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=timeout)
    return run.returncode


class Suite:
    """The tests of a copy of the checkout, with their times and the lines that each reaches."""

    def __init__(self, folder: Path, n_jobs: int):
        self.folder = folder
        sources = [f"--cov={package}" for package in PACKAGES]
        options = ["--cov-context=test", "--cov-report=", "--junitxml=times.xml", f"-n{n_jobs}"]
        if pytest(folder, *TESTS, *sources, *options):
            sys.exit("The tests must pass before errors are put in.")
        cases = ElementTree.parse(folder / "times.xml").iter("testcase")
        self.seconds = {case.get("name"): float(case.get("time")) for case in cases}
        lines = coverage.CoverageData(folder / ".coverage")
        lines.read()
        self.contexts = {path: lines.contexts_by_lineno(path) for path in lines.measured_files()}

    def reaching(self, mutation: Mutation) -> list[str]:
        """Return the tests that reach an error, with one case of each test before a second."""
        by_line = self.contexts[str(self.folder / mutation.path)]
        line = max(line for line in by_line if line <= mutation.node.lineno)
        tests = {context.rpartition("|")[0] for context in by_line[line] if context}
        n_cases = Counter()
        costs = {}
        for test in sorted(tests):
            function = test.partition("[")[0]
            n_cases[function] += 1
            costs[test] = n_cases[function] * (0.02 + self.seconds.get(test.split("::")[-1], 1))
        return sorted(costs, key=costs.get) or TESTS

    def catches(self, mutation: Mutation) -> bool:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(shutil.copytree(self.folder, Path(scratch) / "copy"))
            target = folder / mutation.path
            target.write_bytes(mutation.applied_to(target.read_bytes()))
            tests = self.reaching(mutation)
            (folder / "tests.txt").write_text("\n".join(tests), "utf-8")
            try:
                status = pytest(folder, "-x", "@tests.txt", timeout=2 * sum(self.seconds.values()))
            except subprocess.TimeoutExpired:
                return True
        if status not in (0, 1, 2) and status > 0:
            sys.exit(f"pytest could not run the tests for {mutation}.")
        return status != 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, required=True, help="a new one gives a fresh sample")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ignored = shutil.ignore_patterns(".*", "build", "notebooks", "gallery", "generated")
        folder = Path(shutil.copytree(ROOT, Path(scratch).resolve() / "copy", ignore=ignored))
        population = list(all_mutations(folder))
        mutations = random.Random(options.seed).sample(population, options.count)
        suite = Suite(folder, options.jobs)
        n_caught = 0
        with ThreadPoolExecutor(options.jobs) as pool:
            for mutation, caught in zip(mutations, pool.map(suite.catches, mutations), strict=True):
                print("caught" if caught else "PASSED", mutation, flush=True)
                n_caught += caught
    print(f"The tests caught {n_caught} of {options.count} errors, drawn from {len(population):,}.")


if __name__ == "__main__":
    main()
