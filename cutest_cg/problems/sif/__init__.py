"""Problems read directly from SIF files, with no Fortran. Nothing in a file is ever executed."""
