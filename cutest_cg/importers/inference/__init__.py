"""From lines of cells to rows: blocks, then a layout, then a sheet of runs, then rows."""
