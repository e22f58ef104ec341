"""How estimates vary: the bootstrap, the jackknife and influence functions."""
