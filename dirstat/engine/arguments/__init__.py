"""The arguments that several methods share, checked and matched to the data by label.

`checks` takes plain numbers and choices. `per_sample` takes those that may differ between samples,
such as `center`, and `per_direction` those that may differ between directions, such as the angle
of a rotation. `reference` takes the reference axis, which may be either.
"""
