"""The tables of the palaeomagnetic database MagIC, in versions 2.5 and 3.

`tables.py` opens a file and chooses its columns. `rows.py` chooses the rows, with the help of
`tilt.py`, `repeats.py` and `lookups.py`. `columns.py` has MagIC's names.
"""
