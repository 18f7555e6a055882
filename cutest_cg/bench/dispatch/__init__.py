"""Hand runs to supervised processes, on this machine or on a cluster."""
