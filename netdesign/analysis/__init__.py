"""What given weights do: loads, failures and paths."""
