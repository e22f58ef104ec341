"""Measure the chosen rows, and print them as Markdown tables."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from . import SAMPLES_OF_TABLE, TABLES, measure
from .laws import KnownMiss


def print_row(row, rates):
    """Print a line for each of a row's rates, and return how many missed the target."""
    name, _, size, aim = row
    low, high = aim
    known = "known miss, expected at " if isinstance(aim, KnownMiss) else ""
    n_missed = 0
    for part, rate in rates.items():
        is_missed = not low <= rate <= high
        n_missed += is_missed
        target = f"{known}{low} to {high}" + (", missed" if is_missed else "")
        words = f"{name}: {part}" if part else name
        print(f"| {words} | {size:,} | {rate:.1f} | {target} |", flush=True)
    return n_missed


def main():
    parser = argparse.ArgumentParser(description=sys.modules[__package__].__doc__)
    parser.add_argument("--samples", type=int, help="use this many samples for every row")
    parser.add_argument("only", nargs="*", help="run the rows whose name or table has one of these")
    options = parser.parse_args()
    chosen_words = options.only or [""]
    with ProcessPoolExecutor() as pool:
        running = {}
        for title, rows in TABLES.items():
            count = options.samples or SAMPLES_OF_TABLE[title]
            for row in rows:
                if any(word in f"{title}: {row[0]}" for word in chosen_words):
                    future = pool.submit(measure, row, count)
                    running.setdefault(title, []).append((row, future))
        n_missed = 0
        for title, rows in running.items():
            print(f"\n| {title} | n | Measured, % | Target, % |\n|---|---|---|---|")
            for row, future in rows:
                n_missed += print_row(row, future.result())
    return n_missed


if __name__ == "__main__":
    sys.exit(main() > 0)
