"""Languages written with combi's public API, one package each, and the little that they share."""
