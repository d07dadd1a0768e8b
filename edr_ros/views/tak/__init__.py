"""Casualties on a TAK map: Cursor-on-Target events, and the link that carries them."""
