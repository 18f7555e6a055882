"""From a SIF file, of the collection or a user's own, to a problem of either source."""
