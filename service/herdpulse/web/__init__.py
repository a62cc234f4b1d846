"""The dashboard: server-rendered pages over the same queries as the REST API."""
