# The simulated scene of `make demo`. docs/simulator.md lists every key.
seed: 1
duration_s: 240
robot: [0, 0]

casualties:
  # Stable at first, then goes into shock: the change that the patch is there to catch.
  - id: A1
    position: [2, 3]
    breaths_per_minute: 18
    beats_per_minute: 96
    events:
      - {at_s: 90, over_s: 4, breaths_per_minute: 38, beats_per_minute: 124}
      - {at_s: 135, observe: {claim: yes, observer: Medic 1}}

  # Stable, and fully assessed by a responder.
  - id: A2
    position: [5, 4]
    breaths_per_minute: 16
    beats_per_minute: 78
    events:
      - at_s: 40
        observe: {walking: no, breathing: yes, pulse: yes, mental_status: obeys}
      - {at_s: 45, observe: {description: 'grey coat, broken ankle', spo2_percent: 97}}

  # The patch comes off.
  - id: A3
    position: [8, 2]
    breaths_per_minute: 20
    beats_per_minute: 88
    events:
      - {at_s: 70, lead_off: yes}

  # Gets up and walks.
  - id: A4
    position: [1, -2]
    breaths_per_minute: 14
    beats_per_minute: 72
    accelerometer: yes
    events:
      - {at_s: 30, steps_per_minute: 100}
      - {at_s: 35, observe: {walking: yes}}
      - {at_s: 60, steps_per_minute: 0, upright: yes}

  # A child: 34 a minute would be red for an adult, but is within JumpSTART's limits.
  - id: B1
    position: [4, -3]
    breaths_per_minute: 34
    beats_per_minute: 128
    events:
      - {at_s: 0, observe: {child: yes, walking: no}}

  # Ectopic beats, a short ventricular run, and then fibrillation.
  - id: B2
    position: [7, -1]
    breaths_per_minute: 22
    beats_per_minute: 104
    ectopic_share: 0.05
    events:
      - {at_s: 120, ventricular: yes, beats_per_minute: 170}
      - {at_s: 124, ventricular: no, beats_per_minute: 104}
      - {at_s: 210, fibrillation: yes}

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
    accelerometer: yes
    events:
      - {at_s: 170, breaths_per_minute: 0}

  # Bleeds slowly. The heart speeds up, and is flagged long before it crosses any limit.
  - id: C1
    position: [11, 4]
    breaths_per_minute: 18
    beats_per_minute: 78
    events:
      - {at_s: 60, over_s: 100, beats_per_minute: 128}

  # A heart that slows, while the breathing looks normal.
  - id: C2
    position: [11, -2]
    breaths_per_minute: 12
    beats_per_minute: 66
    events:
      - {at_s: 140, over_s: 5, beats_per_minute: 32}

  # Walks, and bleeds badly. Gets a tourniquet and a sensor, and leaves in an ambulance.
  - id: D1
    has_patch: no
    position: [-2, 5]
    events:
      - {at_s: 20, observe: {walking: yes, bleeding: yes, observer: Medic 2}}
      - {at_s: 28, observe: {treatment: tourniquet, observer: Medic 2}}
      - {at_s: 32, observe: {patch: '0F9E8D7C', observer: Medic 2}}
      - at_s: 150
        observe: {departure: {vehicle: M4, destination: City Hospital}, observer: Medic 2}

  # A sensor from the kit. It is on D1, and then on D2.
  - id: '0F9E8D7C'
    start_s: 30
    breaths_per_minute: 22
    beats_per_minute: 118
    events:
      - {at_s: 145, lead_off: yes}
      - {at_s: 165, lead_off: no, breaths_per_minute: 15, beats_per_minute: 74}

  - id: D2
    has_patch: no
    start_s: 160
    position: [-5, 3]
    events:
      - {at_s: 162, observe: {patch: '0F9E8D7C', walking: no, observer: Medic 2}}

  # Alive, and cannot be saved with what is at hand.
  - id: D3
    has_patch: no
    start_s: 75
    position: [7, 6]
    events:
      - at_s: 80
        observe: {override_colour: black, expectant: yes, override_reason: burns, observer: Medic 1}
