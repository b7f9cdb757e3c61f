"""One bet: the projection on a null, and the factor that it pays."""
