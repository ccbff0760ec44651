"""The descriptor system, its labels, and what counts as zero."""
