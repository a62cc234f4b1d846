"""Messages and files in, columnar batches out; and the CSV exports."""
