"""From rows to costs, and from costs to statistics."""
