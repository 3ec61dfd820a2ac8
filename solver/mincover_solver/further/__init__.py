"""Several covers from one job: alternatives, the curve, and the best without each chosen set."""
