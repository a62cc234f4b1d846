"""Vendors' files and messages, a module for each. See docs/vendors.md."""
