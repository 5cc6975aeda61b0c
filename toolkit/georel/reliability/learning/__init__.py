"""Active learning: reliability of a slow model from few runs."""
