"""What every method runs in: the clock, the best cover and bounds, and the gate."""
