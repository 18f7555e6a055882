"""One source at two speeds, as Python and as machine code: see docs/kernels.md.

Only `build` and the modules that it imports need Numba.
"""
