"""What the pictures on a hemisphere share."""
