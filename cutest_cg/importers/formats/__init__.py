"""From a file's syntax to lines of cells, with a module for each format."""
