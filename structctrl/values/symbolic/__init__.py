"""Symbols: giving them values, the modes that they lose, and the conditions under which they lose more."""
