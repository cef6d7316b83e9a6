"""Pure CO2 and water, phase boundaries and constants. Nothing here depends on a fitted parameter."""
