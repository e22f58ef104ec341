"""Grey volumes, such as CT scans, and the direction fields in them."""
