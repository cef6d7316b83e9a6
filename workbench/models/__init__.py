"""One module per model: array functions of state and parameters, with no files and no fitting."""
