"""Reading: find the format, make a table, choose columns, choose rows, make directions."""
