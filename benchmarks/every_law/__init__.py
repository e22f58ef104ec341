"""Every test and interval on every law that meets its null hypothesis, on simulated samples.

Run `python -m benchmarks.every_law`. `laws.py` has the laws, `checks.py` has a line for each test
or interval, and `cells.py` measures one of them on one law and design.
"""
