"""Small files that would take much memory, read in a process that may use little."""

import gzip
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
SCRIPT = """
import resource, sys, dirstat
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300 * 2**20,) * 2)
try:
    print(len(dirstat.read(sys.argv[1], dec=0, inc=1)), "rows")
except ValueError as error:
    print(error)
"""
ROWS = b"10,20\n" * 30_000
FILES = {
    "more values in line 30002": lambda: b"dec,inc\n" + ROWS + b"1," * 1998 + b"1\n",
    "more values in line 2 ": lambda: b"dec,inc\n" + b"1," * 1998 + b"1\n" + ROWS,
    "30001 rows": lambda: b"dec,inc\n" + ROWS + b"1,2" + b"," * 1997 + b"\n",
    "far shorter": lambda: (ROWS + b"1," * 1998 + b"1\n").replace(b",", b"\t"),
    "memory of this process sets": lambda: gzip.compress(b"10,20\n" * 2**22) * 128,
    "too many for the memory": lambda: gzip.compress(b"10,20\n" + b"\n" * 2**26),
}


@pytest.mark.parametrize("outcome", FILES)
def test_a_result_or_a_clear_refusal(tmp_path, outcome):
    (path := tmp_path / "table").write_bytes(FILES[outcome]())
    assert outcome in subprocess.check_output([sys.executable, "-c", SCRIPT, path], text=True)
