"""The papers' methods: arrays in, arrays out, usable without the service."""
