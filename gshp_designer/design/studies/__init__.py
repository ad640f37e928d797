"""Sweeps, tornado charts and uncertainty: many runs of one scenario, on this computer or on a cluster."""
