"""Labels: the coordinates that say which specimen, site or time a direction belongs to."""
