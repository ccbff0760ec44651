"""What floating point can tell of a model's numbers. Start reading at `model.py`; docs/theory.md has the method."""
