"""The settings file: which keys it has, and how it is read and changed."""
