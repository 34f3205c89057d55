"""Levels from angles alone, prediction for a place or a route, and world coverage."""
