"""The perturbation series and the paper's approximations."""
