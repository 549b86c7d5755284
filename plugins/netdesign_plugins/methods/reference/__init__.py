"""The papers' methods, kept for comparison. They run only when named; `auto` uses none of them."""
