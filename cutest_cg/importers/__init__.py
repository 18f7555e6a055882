"""From run folders and any program's tables to rows. Nothing here knows of reports."""
