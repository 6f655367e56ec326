"""The hierarchical model, in which listeners differ by degree (docs/hierarchical-model.md)."""
