"""Test problems: built in, from SIF files directly or through pycutest, or from plugins."""
