"""Studies, evaluations, parameter sets, and the readers of their files."""
