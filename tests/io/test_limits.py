"""Files that are too large, or that would take too much memory."""

import gzip
import math
import subprocess
import sys

import pytest

import dirstat
from dirstat.core.memory import memory
from dirstat.io import limits
from tests.io.helpers import CLEAN, SAMPLE, workbook

# Reads a file in a process that may use little memory.
SCRIPT = """
import resource, sys, dirstat
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
try:
    print(len(dirstat.read(sys.argv[1], dec=0, inc=1)), "rows")
except ValueError as error:
    print(error)
"""
MANY_ROWS = b"10,20\n" * 30_000
# Small files that would take much memory, by what reading them must print.
FILES = {
    "more values in line 30002": lambda: b"dec,inc\n" + MANY_ROWS + b"1," * 1998 + b"1\n",
    "more values in line 2 ": lambda: b"dec,inc\n" + b"1," * 1998 + b"1\n" + MANY_ROWS,
    "30001 rows": lambda: b"dec,inc\n" + MANY_ROWS + b"1,2" + b"," * 1997 + b"\n",
    "far shorter": lambda: (MANY_ROWS + b"1," * 1998 + b"1\n").replace(b",", b"\t"),
    "memory of this process sets": lambda: gzip.compress(b"10,20\n" * 2**22) * 128,
    "too many for the memory": lambda: gzip.compress(b"10,20\n" + b"\n" * 2**26),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.parametrize("outcome", FILES)
def test_a_result_or_a_clear_refusal(tmp_path, outcome):
    path = tmp_path / "table"
    path.write_bytes(FILES[outcome]())
    assert outcome in subprocess.check_output([sys.executable, "-c", SCRIPT, path], text=True)


def test_a_table_that_is_too_wide_or_too_large_is_refused(read, monkeypatch):
    with pytest.raises(ValueError, match="2,000"):
        read(",".join("1" * 2001))
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    long = CLEAN + "a,1,2,3\n" * 10_000
    for content in (long, gzip.compress(long.encode()), workbook(a=[["x"] * 20] * 200)):
        with pytest.raises(ValueError, match="over the limit"):
            read(content)


def test_reading_needs_no_module_resource(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    dirstat.write(SAMPLE, path)
    monkeypatch.setitem(sys.modules, "resource", None)
    assert memory() == math.inf
    assert len(dirstat.read(path)) == 300
