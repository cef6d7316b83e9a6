"""One recipe for each way to fit a model."""
