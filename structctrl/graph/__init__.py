"""Matchings and searches on compressed sparse rows. Integers only; no search recurses."""
