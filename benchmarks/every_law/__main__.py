"""Measure the cells, store them in rates.csv, and print the tables of the README here."""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from .cells import all_cells, is_excused, measure, measure_level
from .checks import CHECKS

RATES = Path(__file__).with_name("rates.csv")
CELLS = {str(cell): cell for cell in all_cells()}
# The first number of runs for each sample size. A rate in doubt gets up to eight times as many.
RUNS = {20: 300, 200: 300, 2000: 150}
POWER_RUNS = 150


def has_power(cell):
    """Power is measured for the plain designs with small samples, where it costs least."""
    is_plain = cell.n_groups <= 2 and not cell.is_weighted and cell.size < 2000
    return is_plain and cell.check.alternative is not None


def measure_rows(name):
    """Return a row of the table for each thing that a cell measures. Rates are in per cent."""
    cell = CELLS[name]
    rates = measure_level(cell, RUNS[cell.size])
    power = measure(cell, POWER_RUNS, is_null=False).percentages if has_power(cell) else {}
    n_unwarned = rates.n_runs - rates.n_warned
    return [
        {
            "check": cell.check.name,
            "part": part,
            "law": cell.law.name,
            "groups": cell.n_groups,
            "n": cell.size,
            "weighted": cell.is_weighted,
            "runs": rates.n_runs,
            "rate": rate,
            "warned": rates.percentage_warned,
            "unwarned_rate": 100 * rates.unwarned_hits[part] / n_unwarned if n_unwarned else None,
            "power": power.get(part),
        }
        for part, rate in rates.percentages.items()
    ]


def store(rows):
    """Put the rows of one cell into the file, in place of any that it has for that cell."""
    table = pd.DataFrame(rows).round(1)
    if RATES.exists():
        table = pd.concat([read_rates(), table])
    keys = ["check", "part", "law", "groups", "n", "weighted"]
    table.drop_duplicates(keys, keep="last").sort_values(keys).to_csv(RATES, index=False)


def read_rates():
    return pd.read_csv(RATES).fillna({"part": ""})


def verdict(row):
    """Return whether a rate is right, excused by a warning, on the safe side, or wrong."""
    (check,) = (check for check in CHECKS if check.name == row["check"])
    low, high = check.target
    if low <= row.rate <= high:
        return "right"
    if row.excused:
        return "warned"
    return "cautious" if check.errs_safely(row.rate) else "wrong"


def with_verdicts(table):
    table = table.assign(excused=list(map(is_excused, table.part, table.warned)))
    return table.assign(verdict=table.apply(verdict, axis=1))


def span(values):
    return f"{values.min():.1f} to {values.max():.1f}" if values.notna().any() else ""


def print_summary(table):
    print("| Check | Cells | Right | Warned | Cautious | Wrong | Rates not warned, % | Power, % |")
    print("|---|---|---|---|---|---|---|---|")
    for check in CHECKS:
        for part, rows in table[table["check"] == check.name].groupby("part"):
            counts = [
                (rows.verdict == word).sum() for word in ("right", "warned", "cautious", "wrong")
            ]
            name = f"{check.name}: {part}" if part else check.name
            rates = span(rows.rate[~rows.excused])
            print(
                "|", " | ".join(map(str, [name, len(rows), *counts, rates, span(rows.power)])), "|"
            )
    print(
        table[table.verdict == "wrong"]
        .drop(columns=["power", "excused", "verdict"])
        .to_string(index=False)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a pattern for the cells to measure")
    pattern = parser.parse_args().only
    names = [name for name in CELLS if re.search(pattern, name)]
    with ProcessPoolExecutor() as pool:
        for rows in pool.map(measure_rows, names):
            store(rows)
    print_summary(with_verdicts(read_rates()))


if __name__ == "__main__":
    main()
