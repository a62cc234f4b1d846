"""Scoring the detectors against a farm's records."""
