"""Branch-and-cut: the tree, its rows on demand, and the plugins that it calls."""
