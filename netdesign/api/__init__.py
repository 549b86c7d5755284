"""The functions that the `netdesign` package offers; the command line uses the same ones."""
