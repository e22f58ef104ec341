"""How estimates vary from sample to sample, and the confidence regions that follow.

`replicates` fits copies of a sample, `influence` does without them for a large one, and `variation`
chooses between the two. `confidence` makes regions and intervals of the result. `rounding` deals
with angles that were read to a step, and `pvalues` makes p-values of simulated statistics.
"""
