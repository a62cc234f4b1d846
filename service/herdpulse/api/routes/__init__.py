"""One router a resource, with its models."""
