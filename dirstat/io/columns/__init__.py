"""From a `Table` to directions.

`choice.py` decides which columns hold the directions, `vectors.py` turns those into unit vectors,
and `directions.py` labels them with the other columns. The other modules serve these three.
"""
