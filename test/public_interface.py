"""The public interface, as plain data. Run it to store a release in test/releases/.

    scripts/ros-env python test/public_interface.py test/releases/VERSION
"""
import argparse
import contextlib
import inspect
import json
import re
import shutil
import sys
from pathlib import Path

import yaml

import edr_ros
from edr_ros import pipeline, recordings
from edr_ros.beats.detectors import DETECTORS
from edr_ros.cli.analyze import COLUMNS
from edr_ros.cli.main import build_parser, main
from edr_ros.monitor.breathing.methods import METHODS
from edr_ros.monitor.chunk import EcgChunk
from edr_ros.monitor.vitals import Vitals
from edr_ros.ros.launching.demo_plan import DEMO_ARGUMENTS
from edr_ros.ros.launching.field_plan import FIELD_ARGUMENTS
from edr_ros.sensors.adapters.presets import PRESETS
from edr_ros.triage.incident.incident import Incident
from edr_ros.triage.incident.journal import Journal
from edr_ros.triage.record import Arrival
from edr_ros.triage.settings import TriageSettings

ROOT = Path(__file__).parents[1]
SCENE = """\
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
"""


def messages():
    """Each message's fields and constants, in order."""
    return {path.stem: [' '.join(words) for line in path.read_text().splitlines()
                        if (words := line.partition('#')[0].split())]
            for path in sorted(ROOT.glob('msg/*.msg'))}


def parameters():
    """Each node's parameters and their types. Another test ties these files to the nodes."""
    return {path.stem: {name: type(value).__name__ for name, value in yaml.safe_load(
        path.read_text())[f'/**/{path.stem}']['ros__parameters'].items()}
        for path in sorted(ROOT.glob('config/*_node.yaml'))}


def launch_arguments():
    return {'demo.launch.py': [each.name for each in DEMO_ARGUMENTS],
            'field.launch.py': [each.name for each in FIELD_ARGUMENTS]}


def flags(parser, command='edr'):
    """Each command with each of its flags, and with each value that a flag is limited to."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                yield from flags(below, f'{command} {name}')
        else:
            yield from (f'{command} {flag} {choice}'.rstrip()
                        for flag in action.option_strings or [action.dest]
                        if flag not in ('-h', '--help') for choice in action.choices or [''])


def signatures():
    calls = [edr_ros.Monitor, edr_ros.Monitor.push, edr_ros.Monitor.read, edr_ros.Reading,
             edr_ros.detect_beats, recordings.open_recording, recordings.open_source,
             pipeline.analyze, EcgChunk]
    return [f'{call.__qualname__} {"*" if each.kind is each.KEYWORD_ONLY else place} {name}'
            + ('' if each.default is each.empty else '=')
            for call in calls
            for place, (name, each) in enumerate(inspect.signature(call).parameters.items())]


def names():
    """All that a later release must still have."""
    topics = re.findall(r"^[A-Z_]+ = '(.*?)'", (ROOT / 'edr_ros/ros/topics.py').read_text(),
                        re.MULTILINE)
    return {
        'python': [*edr_ros.__all__, *signatures()], 'flags': list(flags(build_parser())),
        'methods': list(METHODS), 'detectors': list(DETECTORS), 'presets': list(PRESETS),
        'topics': topics, 'columns': [f'{place} {name}' for place, name in enumerate(COLUMNS)],
        'routes': re.findall(r"'(/api/.*?)'", (ROOT / 'edr_ros/views/web/routes.py').read_text()),
        'parameters': [f'{node} {name} {kind}' for node, table in parameters().items()
                       for name, kind in table.items()],
        'launch': [f'{file} {name}' for file, table in launch_arguments().items()
                   for name in table],
    }


def store_release(folder):
    folder.mkdir(parents=True)
    interface = {'messages': messages(), 'names': names()}
    (folder / 'interface.json').write_text(json.dumps(interface, indent=1) + '\n')
    (folder / 'scene.yaml').write_text(SCENE, encoding='utf-8')
    (folder / 'config').mkdir()
    for path in [*ROOT.glob('config/*_node.yaml'), ROOT / 'config/demo_scenario.yaml']:
        shutil.copy(path, folder / 'config')
    main(['convert', str(folder / 'scene.yaml'), str(folder / 'bag'), '--storage', 'mcap'])
    events = list(recordings.open_source(folder / 'scene.yaml').events())
    timeline = [*pipeline.analyze(events), *(each for each in events if hasattr(each, 'findings'))]
    with contextlib.closing(Journal(folder / 'journal.db')) as journal:
        incident = Incident(TriageSettings(), 10, journal)
        for each in sorted(timeline, key=lambda each: each.time_s):
            if isinstance(each, pipeline.Row):
                vitals = Vitals(each.casualty_id, each.time_s, each.reading)
                incident.add_vitals(vitals, each.time_s,
                                    Arrival(current=each.casualty_id != 'late'))
            else:
                incident.add_observation(each, each.time_s)
        incident.store()


if __name__ == '__main__':
    store_release(Path(sys.argv[1]))
