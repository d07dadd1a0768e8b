"""Many patches over a bad radio: order, losses and turns, before any signal is judged."""
