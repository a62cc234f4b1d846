"""Changes to alerts, and their way to phones and other programs."""
