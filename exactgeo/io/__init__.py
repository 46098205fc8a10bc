"""Readers for the files that the command line takes. No solver imports them."""
