"""Questions put to a solved model: sweeps, break-even points, verdicts on printed values."""
