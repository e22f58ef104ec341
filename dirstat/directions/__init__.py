"""The data model: components, marks, angle conventions and constructors."""
