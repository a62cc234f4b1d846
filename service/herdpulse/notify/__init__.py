"""Sending one message to one endpoint, by each of the channels."""
