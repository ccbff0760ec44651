"""The questions that users ask of a system, and their answers with labels."""
