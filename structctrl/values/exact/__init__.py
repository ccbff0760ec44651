"""Exact arithmetic: the modes that a model loses as its values stand. Importing these modules loads flint."""
