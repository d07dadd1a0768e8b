"""Which nodes to run, as a plain plan that needs no `launch`, and the means to carry it out."""
