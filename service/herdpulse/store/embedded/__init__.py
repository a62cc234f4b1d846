"""A real PostgreSQL that lives in a folder and runs for as long as some program uses it.

The data folder holds:

    postgres/       the cluster, and the server's socket; closed to other accounts
    postgres.log    the server's log, and `postgres.log.old` from the start before
    users.lock      held, shared, by every program that uses the server
    server.lock     held by every process of the server, and by `initdb`

The kernel frees a lock when its holders die, so no state is left stale by a crash.
"""

from herdpulse.store.embedded.lease import embedded_postgres, holds_database

__all__ = ["embedded_postgres", "holds_database"]
