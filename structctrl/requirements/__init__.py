"""Can a plant do its job? The requirements, one file for each kind of check, and the result."""
