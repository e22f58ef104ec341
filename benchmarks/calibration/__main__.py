import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from . import TABLES, measure
from .laws import KnownMiss


def main():
    parser = argparse.ArgumentParser(description=sys.modules[__package__].__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    parser.add_argument("only", nargs="*", help="run the rows whose name or table has one of these")
    options = parser.parse_args()
    missed = 0
    with ProcessPoolExecutor() as pool:
        for title, rows in TABLES.items():
            rows = [
                row
                for row in rows
                if any(word in f"{title}: {row[0]}" for word in options.only or [""])
            ]
            if rows:
                print(f"\n| {title} | n | Measured, % | Target, % |\n|---|---|---|---|")
            results = pool.map(partial(measure, count=options.samples), rows)
            for (name, _, size, aim), rates in zip(rows, results, strict=True):
                low, high = aim
                known = "known miss, expected at " if isinstance(aim, KnownMiss) else ""
                for part, rate in rates.items():
                    miss = not low <= rate <= high
                    missed += miss
                    target = f"{known}{low} to {high}" + (", missed" if miss else "")
                    words = f"{name}: {part}" if part else name
                    print(f"| {words} | {size:,} | {rate:.1f} | {target} |", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main() > 0)
