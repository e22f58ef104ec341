"""Finding the sets of columns that could hold directions, by the `rules`."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from ...directions.attributes import degrees_per
from ...directions.components import compass_order
from .. import names
from ..advice import Option, format_keywords
from ..request import Request
from . import rules

VECTOR_KEYWORDS = {"vector", "start", "end"}
_HEIGHT_UNITS = {*names.LENGTH_UNITS, "ft", "masl", "m asl", "m a.s.l."}


@dataclass(frozen=True)
class ColumnSet:
    """Columns by the keyword that names them, and how sure their meaning is."""

    columns: dict[str, Any]
    may_be_positions: bool = False
    # The names leave its meaning open. It is never chosen unasked, and puts other sets in doubt.
    is_ambiguous: bool = False
    implied_marks: dict[str, Any] = field(default_factory=dict)

    @property
    def is_angles(self) -> bool:
        """Whether the set is a pair of angles."""
        return VECTOR_KEYWORDS.isdisjoint(self.columns)

    @property
    def all_columns(self) -> list[Hashable]:
        """All of its columns."""
        values = list(self.columns.values())
        return values if self.is_angles else [name for each in values for name in each]

    def with_columns(self, used: list[Any]) -> "ColumnSet":
        """Return the set with other columns in the places of `used`."""
        left = iter(used)
        return ColumnSet(
            {
                keyword: next(left) if self.is_angles else [next(left) for _ in own]
                for keyword, own in self.columns.items()
            }
        )

    def as_option(self, when: str = "") -> Option:
        """Return the option of reading these columns."""
        marks = {key: value for key, value in self.implied_marks.items() if value != "xyz"}
        return Option(when, columns=self.columns, **marks)

    def as_arguments(self) -> str:
        """Spell the set as arguments."""
        return format_keywords(self.columns)


def _by_affix(
    squashed: dict[Hashable, str], spellings: Sequence[str], whole: bool
) -> dict[tuple[str, str], list[Hashable]]:
    """Return the columns that contain a spelling, by what stands before and after it."""
    found = defaultdict(list)
    for column, name in squashed.items():
        for spelling in spellings:
            at = name.find(spelling)
            while at >= 0:
                affix = name[:at], name[at + len(spelling) :]
                if affix == ("", "") or not (whole or set(affix) & rules.OTHER_AFFIXES):
                    found[affix].append(column)
                at = name.find(spelling, at + 1)
    return found


def _matches(
    squashed: dict[Hashable, str], spellings: Sequence[Sequence[str]], whole: bool = False
) -> Iterator[tuple[tuple[str, str], tuple[Hashable, ...]]]:
    """Yield the sets of columns that differ only in these spellings."""
    first, *rest = (_by_affix(squashed, each, whole) for each in spellings)
    # The shortest affix first: "Longitude" is no "long" with "itude" after it.
    for affix, columns in sorted(first.items(), key=lambda each: len("".join(each[0]))):
        for combination in product(columns, *(each.get(affix, ()) for each in rest)):
            if len(set(combination)) == len(combination):
                yield affix, combination


def _angle_sets(squashed: dict[Hashable, str], among: Sequence[rules.Rule]) -> Iterator[ColumnSet]:
    seen, is_spread = set(), any(rules.RA_MINUTES.fullmatch(str(each)) for each in squashed)
    for rule in among:
        whole = rule not in rules.ANGLE_RULES
        for affix, pair in _matches(squashed, list(rule.spellings.values()), whole):
            # The first rule wins: "dip azimuth" beside "dip" is no bare azimuth.
            if pair in seen or (rule.may_be_positions and "".join(affix) in rules.POSITION_AFFIXES):
                continue
            if "elevation" in rule.spellings and names.split_unit(pair[1])[1] in _HEIGHT_UNITS:
                continue
            if "ra" in rule.spellings and (is_spread or rules.MOTION.search("".join(affix))):
                continue
            seen.add(pair)
            yield ColumnSet(
                dict(zip(rule.spellings, pair, strict=True)),
                may_be_positions=rule.may_be_positions
                and not rules.POLE_WORDS.search("".join(affix)),
                is_ambiguous=rule.is_ambiguous,
            )


def by_compass(columns: Sequence[Hashable]) -> tuple[list[int], list[int]] | None:
    """Return where north, east and down are among some columns, and their signs."""
    return compass_order(map(names.normalise_name, columns))


def _vector_sets(squashed: dict[Hashable, str]) -> Iterator[ColumnSet]:
    for spellings, frame in rules.WHOLE_NAME_VECTORS.items():
        for _, triple in _matches(squashed, [[each] for each in spellings], whole=True):
            yield ColumnSet(
                {"vector": list(triple)},
                may_be_positions=frame == "ned",
                implied_marks={"frame": frame},
            )
    triples = [
        ("".join(affix), list(triple)) for affix, triple in _matches(squashed, ["x", "y", "z"])
    ]
    affixes, ends = dict(triples), set()
    for (first, second), (affix, start) in product(rules.END_POINT_AFFIXES, triples):
        other = affix.replace(first, second)
        # Three numbered triples are the axes of an ellipsoid, not the ends of a fibre.
        numbered = sum(affix.replace(first, digit) in affixes for digit in "0123")
        if first in affix and other in affixes and numbered < 3:
            ends |= {affix, other}
            yield ColumnSet({"start": start, "end": affixes[other]})
    for affix, columns in triples:
        # The likes of TensorXX, TensorXY, TensorXZ are rows of a matrix.
        if affix not in ends | rules.POSITION_AFFIXES and affix[-1:] not in ("x", "y", "z"):
            known = not affix or affix in rules.DIRECTION_AFFIXES
            yield ColumnSet({"vector": columns}, may_be_positions=not affix, is_ambiguous=not known)


def candidate_sets(columns: Sequence[Hashable]) -> list[ColumnSet]:
    """Return the sets that could hold the directions, leaving out those that give way."""
    squashed = {column: names.normalise_name(column) for column in columns}
    found = [
        *_angle_sets(squashed, rules.ANGLE_RULES + rules.WHOLE_NAME_RULES),
        *_vector_sets(squashed),
    ]
    if all(each.is_ambiguous for each in found):
        found += _angle_sets(squashed, rules.CATALOGUE_RULES)
        for _, triple in _matches(squashed, [["east"], ["north"], ["up"]], whole=True):
            found.append(ColumnSet({"vector": list(triple)}, True, implied_marks={"frame": "ned"}))
    if any("elevation" not in each.columns and not each.may_be_positions for each in found):
        # Beside any other set, an elevation is the height of the ground.
        found = [each for each in found if "elevation" not in each.columns]
    if any("inc" in each.columns and not each.is_ambiguous for each in found):
        found = [
            each
            for each in found
            if "inc" in each.columns
            or not squashed[each.all_columns[0]].startswith(rules.PALAEOMAGNETIC_ASIDES)
        ]
    if any(
        not each.may_be_positions and (each.is_angles or not each.is_ambiguous) for each in found
    ):
        found = [
            each
            for each in found
            if not each.may_be_positions and (each.is_angles or not each.is_ambiguous)
        ]
    return found


def stray_angles(columns: Sequence[Hashable], chosen: ColumnSet) -> list[Hashable]:
    """Return the other columns that are named like angles, or have an angle's unit."""
    return [
        column
        for column in columns
        if column not in chosen.all_columns
        and (
            {names.normalise_name(column), *names.word_set(column)} & rules.ANGLE_WORDS
            or degrees_per(names.split_unit(column)[1])
        )
    ]


def paired_names(column: Hashable) -> list[str]:
    """Return both names in a header such as "Bedding strike/dip (°)", and none for any other."""
    name, unit = names.split_unit(column, bare=False)
    if name.count("/") != 1:
        return []
    first, second = (each.split() for each in name.split("/"))
    # Words before the first name, or after the second, may belong to both.
    for before, after in product(range(len(first)), range(len(second), 0, -1)):
        halves = [first + second[after:], first[:before] + second]
        spelt = [" ".join(words + ([f"({unit})"] if unit else [])) for words in halves]
        if candidate_sets(spelt):
            return spelt
    return []


def could_be_header(header: Sequence[str], request: Request) -> bool:
    """Say whether a row of names has the wanted columns, or any known set."""
    header = [*header, *(half for name in header for half in paired_names(name))]
    wanted = request.normalised_names
    return (
        wanted <= set(map(names.normalise_name, header)) if wanted else bool(candidate_sets(header))
    )


def position_triples(columns: Sequence[Hashable]) -> list[list[Hashable]]:
    """Return the sets of x, y and z that may be positions."""
    found = _matches({column: names.normalise_name(column) for column in columns}, ["x", "y", "z"])
    return [list(each) for affix, each in found if "".join(affix) not in rules.DIRECTION_AFFIXES]
