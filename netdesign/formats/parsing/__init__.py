"""From bytes to text, and from YAML, JSON and XML to plain data that knows its lines."""
