"""Make small wrong changes to the code, one at a time, and list those that no test notices.

    pip install cosmic-ray
    python -m tools.mutate labuncert/metrology/targets.py -- tests/metrology -m "not slow"

The files come first, and pytest's arguments after `--`. cosmic-ray makes the mutants. Its own runner would start
pytest for each, so they are instead swapped into one running process, where only the tests that reach the changed
statement run, until one fails. No file is changed. Defaults of parameters and fields are not mutated.
Code that runs only while its module loads is listed as not reached, and a constant that another module has put in
a table keeps its old value there, so try such mutants by editing the file.
"""

import argparse
import ast
import gc
import importlib
import json
import logging
import signal
import sys
import time
import zlib
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import CodeType, FunctionType
from unittest.mock import patch

import pytest
from _pytest.runner import runtestprotocol

from tools.mutants import mutants_of

_ONE_IN = 5


def _code_objects(code):
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield each
            yield from _code_objects(each)


class _Probes(ast.NodeTransformer):
    """Make each statement note its line when it runs."""

    def visit(self, node):
        super().visit(node)
        if not isinstance(node, ast.stmt) or isinstance(node, ast.ImportFrom):
            return node
        probe = ast.parse(f"_reached.add({node.lineno})").body[0]
        for each in ast.walk(probe):
            ast.copy_location(each, node)
        return [probe, node]


class Target:
    """A source file, and the live functions that came from it."""

    def __init__(self, path):
        self.path, self.source = path, path.read_text("utf-8")
        self.module = importlib.import_module(".".join(path.with_suffix("").parts).removesuffix(".__init__"))
        self.module._reached = set()
        self.functions = []
        self.tests = defaultdict(set)  # by the line of a statement

    @contextmanager
    def running(self, source, constant=None):
        """Run this source in place of the file's."""
        name = self.module.__file__
        new = {
            (each.co_qualname, each.co_firstlineno): each
            for each in _code_objects(compile(source, name, "exec"))
        }
        with ExitStack() as undo:
            for function in self.functions:
                old = function.__code__
                undo.callback(setattr, function, "__code__", old)
                function.__code__ = new[old.co_qualname, old.co_firstlineno]
            if constant:
                self._assign(constant, source, undo)
            for each in vars(self.module).values():
                if type(each).__name__ == "_lru_cache_wrapper":
                    each.cache_clear()
                    undo.callback(each.cache_clear)
            yield

    def _assign(self, line, source, undo):
        """Set the constant anew, and then those that are made from it."""
        changed = set()
        for statement in ast.parse(source).body:
            names = {each.id for each in ast.walk(statement) if isinstance(each, ast.Name)}
            if isinstance(statement, ast.Assign) and (statement.lineno == line or names & changed):
                assigned = {}
                exec(ast.unparse(statement), vars(self.module), assigned)
                changed |= set(assigned)
                for name, value in assigned.items():
                    _replace_everywhere(name, getattr(self.module, name), value, undo)


def _replace_everywhere(name, old, new, undo):
    for key, module in list(sys.modules.items()):
        if key.startswith("labuncert") and name in vars(module) and vars(module)[name] is old:
            undo.enter_context(patch.object(module, name, new))


def _give_up(*_signal):
    pytest.fail("The test does not end")


class Run:
    def __init__(self, options):
        self.options, self.seconds, self.counts = options, {}, Counter()
        self.doctest_names = {}
        self.killers = defaultdict(Counter)  # by file and function
        earlier = options.log.read_text("utf-8").splitlines() if options.log.exists() else []
        self.killed = {each["mutant"] for each in map(json.loads, earlier) if each["outcome"] == "killed"}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        """Leave out the traceback, which takes longer than most tests."""
        outcome = "failed" if call.excinfo else "passed"
        return pytest.TestReport(item.nodeid, item.location, {}, outcome, None, call.when)

    def passes(self, item):
        if isinstance(item, pytest.DoctestItem):  # it forgets its names as it runs
            item.dtest.globs = dict(self.doctest_names.setdefault(item, item.dtest.globs))
        signal.setitimer(signal.ITIMER_PROF, 2 + 5 * self.seconds.get(item, 20))
        try:
            # With the session as the next test, the database and other fixtures of the session stay.
            return all(report.passed for report in runtestprotocol(item, log=False, nextitem=item.session))
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def pytest_runtestloop(self, session):
        signal.signal(signal.SIGPROF, _give_up)
        logging.raiseExceptions = False  # a handler may outlive the stream of the test that made it
        self.targets = [Target(path) for path in (*self.options.files, *self.options.sample)]
        by_file = {target.module.__file__: target for target in self.targets}
        gc.unfreeze()
        for each in gc.get_objects():
            if (
                type(each) is FunctionType
                and each.__code__.co_filename in by_file
                and "<" not in each.__qualname__
            ):
                by_file[each.__code__.co_filename].functions.append(each)
        gc.freeze()
        self.find_what_tests_reach(session.items)
        for target in self.targets:
            for mutant in mutants_of(target.path, target.source):
                if mutant.name in self.killed:
                    self.counts["killed"] += 1
                elif target.path in self.options.sample and zlib.crc32(mutant.name.encode()) % _ONE_IN:
                    self.counts["not in the sample"] += 1
                else:
                    self.record(mutant, self.attempt(target, mutant))
        print(dict(self.counts))
        return True

    def find_what_tests_reach(self, items):
        with ExitStack() as probed:
            for target in self.targets:
                probed.enter_context(target.running(_Probes().visit(ast.parse(target.source))))
            for item in items:
                if "transactional_db" in item.fixturenames:  # emptying the database is slow
                    continue
                start = time.process_time()
                passed = self.passes(item)
                self.seconds[item] = time.process_time() - start
                if not passed:
                    print("Left out, since it does not pass:", item.nodeid)
                for target in self.targets:
                    for line in target.module._reached if passed else ():
                        target.tests[line].add(item)
                    target.module._reached.clear()

    def tests_of(self, target, mutant):
        """Return the tests that reach the mutant, those first that are fast and have killed its neighbours."""
        tests = target.tests[mutant.statement] if mutant.function else set().union(*target.tests.values())
        near, in_file = self.killers[target.path, mutant.function], self.killers[target.path]

        def promise(item):
            named_alike = target.path.stem in item.path.stem
            return (1 + 20 * near[item] + 3 * in_file[item] + 3 * named_alike) / (self.seconds[item] + 0.01)

        return sorted(tests, key=promise, reverse=True)

    def attempt(self, target, mutant):
        tests, start = self.tests_of(target, mutant), time.process_time()
        if not tests:
            return "not reached"
        with ExitStack() as stack:
            try:
                stack.enter_context(
                    target.running(mutant.source, None if mutant.function else mutant.statement)
                )
            except (SyntaxError, ValueError, TypeError):
                return "not run"
            for item in tests:
                if time.process_time() - start > self.options.seconds:
                    return "survived in the time allowed"
                if not self.passes(item):
                    break
            else:
                return "survived"
        # The mutants share a process, so make sure that it was this one that failed the test.
        if not self.killers[target.path][item] and not self.passes(item):
            pytest.exit(f"{item.nodeid} now fails without a mutant")
        self.killers[target.path, mutant.function][item] += 1
        self.killers[target.path][item] += 1
        return "killed"

    def record(self, mutant, outcome):
        self.counts[outcome] += 1
        if outcome != "killed":
            print(f"{outcome}: {mutant.path}:{mutant.line}: {mutant.change}", flush=True)
        with self.options.log.open("a", encoding="utf-8") as log:
            entry = {"mutant": mutant.name, "line": mutant.line, "outcome": outcome}
            print(json.dumps(entry, ensure_ascii=False), file=log)


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument(
        "--sample", nargs="+", type=Path, default=[], help=f"try one in {_ONE_IN} of these files' mutants"
    )
    parser.add_argument("--seconds", type=float, default=10, help="processor time for one mutant")
    parser.add_argument(
        "--log", type=Path, default=Path(".pytest_cache/mutants.jsonl"), help="those killed in it are skipped"
    )
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    options.log.parent.mkdir(exist_ok=True)
    return pytest.main(
        ["-qq", "-Wignore", "--capture=no", "-p", "no:cacheprovider", *arguments[split + 1 :]], [Run(options)]
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
