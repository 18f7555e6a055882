"""From the text of a method to its components, linked to the loop."""
