"""Casualties on a TAK map: geodesy, Cursor-on-Target events, and the link that carries them."""
