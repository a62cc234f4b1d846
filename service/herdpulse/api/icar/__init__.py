"""ICAR Animal Data Exchange (ADE), read-only: alerts as herd management software expects them."""
