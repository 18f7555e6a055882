"""Rules and searches that users write."""
