"""The messages of the cotail.v1 API, written by scripts/generate-python-stubs."""
