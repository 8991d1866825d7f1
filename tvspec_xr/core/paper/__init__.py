"""The published estimator. Letters in brackets are the steps of the paper's section 3.1."""
