"""The problems on which the methods are proved. Each subpackage's `__all__` is public."""
