"""Ambisonics, loudspeaker layouts, heads, and the decoders between them."""
