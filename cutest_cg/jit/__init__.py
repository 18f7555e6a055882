"""One source at two speeds. Only `build` and the modules that it imports need Numba."""
