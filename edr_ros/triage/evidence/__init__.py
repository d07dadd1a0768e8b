"""What a casualty's readings add up to, whatever responders have said.

Rates are judged by the limits of every protocol at once. So no finding changes the evidence, and
one that is corrected or withdrawn leaves no trace in it.
"""
