"""The iteration, and what each kind of component sees of it. It runs as Python or compiled."""
