"""Telling a scan's fibres from the matrix around them, with no settings from the user.

`search.find_fibre_phase` is the way in. It has `phase` try classes of grey values, beside any bar
that `bars` finds. The `GreyLevels` of the best class then segment each tile of the scan.
"""
