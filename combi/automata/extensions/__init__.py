"""Extensible languages: new constructs for a Wirth grammar, and what they mean. Internal to `combi extend`."""
