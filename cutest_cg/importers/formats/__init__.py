"""From a file's syntax to lines of cells. Nothing here knows what a run is."""
