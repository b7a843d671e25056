"""Scenarios for dynamic pickup-and-delivery problems."""
