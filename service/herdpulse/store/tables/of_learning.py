"""What a farm has taught its detectors."""
