"""Classical scaling: one scale for all listeners, by maximum likelihood."""
