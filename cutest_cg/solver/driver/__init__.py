"""One run: the user's functions, the choice between Python and machine code, the result."""
