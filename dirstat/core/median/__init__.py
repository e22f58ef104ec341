"""The spherical median: the direction with the least weighted mean angle to a sample.

Start at `solver`. It uses `descent` to reach a local minimum, `search` where there may be several,
and `flat_arc` where a whole arc of directions is optimal.
"""
