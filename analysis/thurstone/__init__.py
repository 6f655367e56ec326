"""The hierarchical scale model, in which listeners differ by degree (docs/hierarchical-model.md)."""
