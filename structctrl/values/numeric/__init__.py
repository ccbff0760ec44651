"""What floating point can tell of a model's numbers. Start reading at `model.py`; docs/accuracy.md has the method."""
