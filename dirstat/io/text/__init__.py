"""From the bytes of a text file to a `Table`.

`parse.py` leads. It asks `structure.py` where the header and the data are, and `data_lines.py` for
the cells. The other modules serve these three.
"""
