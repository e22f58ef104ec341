"""The methods that convert, rotate, flip or cut each direction or fibre, and describe no sample."""
