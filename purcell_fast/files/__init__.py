"""Any file's bytes as named arrays, with what surrounds them. Nothing here knows what the numbers mean."""
