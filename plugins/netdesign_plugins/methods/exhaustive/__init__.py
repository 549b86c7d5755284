"""The preferences on a tiny network, by trying every design."""
