"""Tracing the separate fibres of a grey volume, for `find_fibres`.

`fibres.trace_fibres` is the way in, and takes these steps:

1. `centre_lines` reduces the volume to points on the fibres' centre lines.
2. `pieces` grows straight pieces through those points, with the fits of `lines`.
3. `walks` follows the centre line on from each end of a piece, through its bends.
4. `chains` links the pieces that belong to one fibre.
5. `fibres` measures each chain.
"""
