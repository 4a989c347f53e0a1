"""The plots of a model, a stage and a run."""
