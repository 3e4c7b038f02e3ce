"""Languages written with combi's public API, one package each."""
