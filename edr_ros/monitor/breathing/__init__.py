"""Breathing-rate methods: each is an `estimator.Estimator`, listed in `methods.METHODS`."""
