# The parameters of triage_node, at their defaults.
/**/triage_node:
  ros__parameters:
    # start, with JumpSTART for children, or the NHS's mitt.
    protocol: start
    # Readings in a row beyond a limit that make a casualty red. From 1 to 12.
    confirm_readings: 2
    # Time without a reading before a casualty is stale. From 1 to 3600.
    stale_after_s: 12.0
    # Time within limits that ends the sensor's red. With 0, only a responder ends it. From 0 to
    # 86400.
    relax_after_s: 0.0
    # A breathing rate under this needs attention. From 0 to 30.
    slow_per_minute: 10.0
    # A confirmed rate under slow_per_minute is red.
    slow_is_red: false
    # How long a vanished breathing rhythm must last for red, unless the heart bears it out. From 5
    # to 600.
    apnoea_red_after_s: 30.0
    # A calm rate may be withheld for less than this, by a patch that is otherwise well, with no
    # flag. From 0 to 600.
    withheld_for_s: 30.0
    # The heart's rate and rhythm may give red or need attention. A stopped or fibrillating heart
    # is red even without this.
    heart_rule: true
    # A lasting heart rate under this is red. From 0 to 100.
    slow_heart_per_minute: 40.0
    # A lasting heart rate over this is red, unless the casualty is walking. From 80 to 400.
    fast_heart_per_minute: 150.0
    # The lower limit for a child. From 0 to 100.
    child_slow_heart_per_minute: 60.0
    # The upper limit for a child. From 80 to 400.
    child_fast_heart_per_minute: 200.0
    # How long such a rate, or ventricular tachycardia, must last for red. From 5 to 600.
    heart_red_after_s: 20.0
    # How long a pause, a slow spell or a ventricular run needs attention. From 5 to 3600.
    heart_attention_s: 180.0
    # A lasting drift of the heart rate by this much needs attention. 0 turns it off. From 0 to 90.
    heart_drift_percent: 30.0
    # Likewise for the breathing rate. From 0 to 90.
    breathing_drift_percent: 45.0
    # A reported SpO2 under this needs attention. From 0 to 100.
    low_spo2_percent: 90.0
    # A claim lapses this long after its responder's last report on them. From 1 to 86400.
    claim_s: 300.0
    # Someone red or not assessed, with no working patch, is due for a recheck after this long.
    # From 1 to 86400.
    recheck_red_s: 300.0
    # Likewise for yellow. From 1 to 86400.
    recheck_yellow_s: 900.0
    # Likewise for green, and for the expectant. From 1 to 86400.
    recheck_green_s: 1800.0
    # Time between repeats of an unchanged casualty. Viewers take 10 s without one for silence.
    # From 0.1 to 4.
    repeat_period_s: 2.0
    # Casualties beyond this many are refused. From 1 to 100000.
    max_casualties: 10000
    # The incident's journal file, which is resumed if it exists. Empty keeps none.
    journal: ''
    # The name of a new incident. Empty means its journal's.
    incident: ''
    # Mark the incident as an exercise.
    exercise: false
    # The journal of a recent incident that is not being resumed, to warn of its living casualties.
    unresumed_journal: ''
    # How far from the casualty the pose on next_casualty lies. From 0.1 to 100.
    standoff_m: 1.5
    # How long the robot must stay near them for a visit. From 0 to 3600.
    visit_s: 15.0
    # For how long after a visit they come last, unless they get worse. From 0 to 86400.
    revisit_after_s: 300.0
    # Time between repeats of an unchanged pose. With 0 it is not repeated, as Nav2 needs. From 0
    # to 3600.
    goal_repeat_s: 2.0
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
    # Keep a copy of the post's record, and give this robot's casualties their colours whenever the
    # post is not heard.
    standby: false
    # This robot's name, if it has one.
    robot: ''
    # Latitude and longitude of the map's origin, as '47.3769, 8.5417'. Empty finds it from the
    # robots' fixes.
    datum: ''
    # Where the x axis of the datum's map, or else of this robot's frame, points, clockwise from
    # true north. With -1, it is found from the robot's track. From -1 to 360.
    x_axis_bearing_deg: -1.0
