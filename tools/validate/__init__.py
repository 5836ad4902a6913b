"""The long validation: `python -m tools.validate` from the root of the repository."""
