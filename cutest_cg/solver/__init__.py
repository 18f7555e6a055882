"""One iteration, and the components that make a method of it. It knows no problem by name."""
