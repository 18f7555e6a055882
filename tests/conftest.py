"""Tests run compiled from the first step.

`solver/test_python_and_compiled.py` compares that with Python.
"""

from cutest_cg.solver.driver import engine

engine.PATIENCE = 0.0
