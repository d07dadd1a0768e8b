# The simulated scene of `make demo`. docs/simulator.md lists every key.
seed: 1
duration_s: 110

casualties:
  # Stable at first, then goes into shock: the change that the patch is there to catch.
  - id: A1
    position: [2, 3]
    breaths_per_minute: 18
    beats_per_minute: 96
    events:
      - {at_s: 32, over_s: 4, breaths_per_minute: 38, beats_per_minute: 124}

  # Stable, and fully assessed by a responder.
  - id: A2
    position: [5, 4]
    breaths_per_minute: 16
    beats_per_minute: 78
    events:
      - at_s: 40
        observe: {walking: no, breathing: yes, pulse: yes, mental_status: obeys}

  # The patch comes off.
  - id: A3
    position: [8, 2]
    breaths_per_minute: 20
    beats_per_minute: 88
    events:
      - {at_s: 48, lead_off: yes}

  # Gets up and walks.
  - id: A4
    position: [1, -2]
    breaths_per_minute: 14
    beats_per_minute: 72
    events:
      - {at_s: 35, observe: {walking: yes}}

  # A child: 34 a minute would be red for an adult, but is within JumpSTART's limits.
  - id: B1
    position: [4, -3]
    breaths_per_minute: 34
    beats_per_minute: 128
    events:
      - {at_s: 0, observe: {child: yes, walking: no}}

  # Ectopic beats, and then fibrillation.
  - id: B2
    position: [7, -1]
    breaths_per_minute: 22
    beats_per_minute: 104
    ectopic_share: 0.05
    events:
      - {at_s: 80, fibrillation: yes}

  # Restless for a while, with the patch on upside down.
  - id: B3
    position: [-2, 1]
    breaths_per_minute: 17
    beats_per_minute: 84
    gain: -0.8
    events:
      - {at_s: 50, motion_mv: 0.6}
      - {at_s: 62, motion_mv: 0}

  # Found later, and stops breathing.
  - id: B4
    start_s: 10
    position: [-3, -3]
    breaths_per_minute: 13
    beats_per_minute: 70
    events:
      - {at_s: 62, breaths_per_minute: 0}
