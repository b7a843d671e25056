"""Search methods that are free of any one problem. Each subpackage's `__all__` is public."""
