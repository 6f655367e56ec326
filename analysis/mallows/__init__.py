"""The Bayesian Mallows mixture of Crispino et al. (2019), whose sections the comments cite."""
