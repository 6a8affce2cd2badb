"""Which way a scan must be turned, and which way its type runs."""
