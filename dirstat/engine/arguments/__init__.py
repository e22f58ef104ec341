"""The arguments that several methods share: checked, and matched to the data by label."""
