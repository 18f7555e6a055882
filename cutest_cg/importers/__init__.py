"""From run folders and tables of any program to rows."""
