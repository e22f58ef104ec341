"""Labels: the coordinates that say which specimen, site or time a direction belongs to.

`lookup` finds a label by its name, and an argument's entries by their labels. `groups` turns labels
into groups, `constant` finds those that a result can keep, and `times` reads those that are dates.
"""
