"""The labelled methods, a file for each topic of the manual, and the view that joins them."""
