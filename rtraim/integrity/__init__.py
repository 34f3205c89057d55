"""Advanced RAIM on geometry and residuals alone. Equation numbers refer to docs/algorithm.md."""
