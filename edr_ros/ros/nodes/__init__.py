"""The executables: thin shells that turn parameters and messages into calls on the core."""
