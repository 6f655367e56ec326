"""Backing up, restoring, merging and erasing."""
