# The parameters of bluetooth_node, at their defaults.
/**/bluetooth_node:
  ros__parameters:
    # The serial numbers to connect to, with commas between. SERIAL=ID names the casualty, and *
    # matches any characters. It is required.
    sensors: ''
    # The adapters to use, such as hci0, hci1. Empty means the first.
    adapters: ''
    # How many sensors one adapter holds at a time. From 1 to 64.
    links: 5
    # The longest turn while others wait. A worrying casualty gets twice this, and a calm one
    # leaves after two rates. From 5 to 3600.
    turn_s: 30.0
    # A battery at this or less is a warning. From 0 to 100.
    low_battery_percent: 20
    # Time between diagnostics. From 0.1 to 60.
    diagnostics_period_s: 1.0
