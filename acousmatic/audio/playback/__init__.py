"""Devices and the player."""
