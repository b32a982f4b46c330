"""Linear regression: ranking predictors, and fitting, saving and applying a model."""
