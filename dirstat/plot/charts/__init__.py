"""What the pictures on ordinary axes share."""
