duration_s: 30
casualties:
  - {id: fast, sample_rate_hz: 100, breaths_per_minute: 38, beats_per_minute: 130}
  - id: Zoë 007
    sample_rate_hz: 100
    position: [1, 2, 3]
    events:
      - at_s: 8
        observe: {child: yes, walking: no, breathing: yes, airway_opened: no, rescue_breaths: no,
                  pulse: no, mental_status: responds, capillary_refill_s: 2.5,
                  breaths_per_minute: 22, observer: medic, note: left arm}
      - {at_s: 20, lead_off: yes, observe: {override_colour: red, reassessed: yes}}
      - {at_s: 25, observe: {discharge: yes}}
  - {id: slow, sample_rate_hz: 100, beats_per_minute: 28, breaths_per_minute: 8,
     accelerometer: yes}
  - {id: late, sample_rate_hz: 100, fibrillation: yes}
