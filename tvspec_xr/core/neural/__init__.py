"""The paper's iteration, prepared for field potentials. `estimator` lists the steps."""
