"""Real-time monitoring of dairy herds from barn position tags."""
