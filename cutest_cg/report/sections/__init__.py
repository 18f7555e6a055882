"""What a report says: its paragraphs, tables and figures, a section at a time."""
