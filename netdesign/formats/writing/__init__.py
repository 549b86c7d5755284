"""Scenarios as YAML, the format as a JSON Schema, and a scenario to start from."""
