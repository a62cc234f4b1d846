"""PostgreSQL tables and queries: the only place with SQL."""
