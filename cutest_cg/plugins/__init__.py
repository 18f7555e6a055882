"""Users' code: loading it, its fingerprints, its way to workers, and compiling it."""
