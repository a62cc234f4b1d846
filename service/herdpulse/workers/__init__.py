"""The steps and loops that join feeds, pipeline and store."""
