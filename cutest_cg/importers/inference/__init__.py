"""Schema inference: from lines of cells to rows.

The steps are `blocks` (headers and rows), `columns` and `schema` (which column holds what),
`fields` (each run's texts), `numbers` and `outcomes` (their values), and `rows`.
"""
