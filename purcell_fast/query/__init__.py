"""The pandas layer: optima, ridges, the reversal curve and the Pareto front."""
