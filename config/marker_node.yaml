# The parameters of marker_node, at their defaults.
/**/marker_node:
  ros__parameters:
    # The frame of the map. Casualties in any other frame are listed beside it.
    map_frame: map
    # The width of a casualty's symbol. Text and the view grow with it. From 0.05 to 100.
    size_m: 0.8
    # Where the list of casualties without a position stands, until the view moves to take someone
    # in. From -1e+07 to 1e+07.
    row_x_m: -6.0
    # Likewise along y. From -1e+07 to 1e+07.
    row_y_m: -6.0
    # Time between repeats of unchanged markers. From 0.1 to 60.
    repeat_period_s: 2.0
    # Time without word from triage_node before a casualty is stale. From 0.5 to 3600.
    silent_after_s: 10.0
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
