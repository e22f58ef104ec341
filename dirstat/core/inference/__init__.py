"""Models, tests and intervals. Each works on one sample, with replicates in batches."""
