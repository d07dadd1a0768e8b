"""What the name of a column, variable or signal says about its content and its unit."""
from __future__ import annotations

import re
import unicodedata

MILLIVOLTS_PER_UNIT = {
    'v': 1e3, 'volt': 1e3, 'volts': 1e3,
    'mv': 1.0, 'millivolt': 1.0, 'millivolts': 1.0,
    'uv': 1e-3, 'microvolt': 1e-3, 'microvolts': 1e-3,
    'nv': 1e-6,
}
SECONDS_PER_UNIT = {
    'h': 3600.0, 'hours': 3600.0, 'min': 60.0, 'minutes': 60.0,
    's': 1.0, 'sec': 1.0, 'secs': 1.0, 'second': 1.0, 'seconds': 1.0,
    'ms': 1e-3, 'msec': 1e-3, 'millisec': 1e-3, 'millis': 1e-3, 'milliseconds': 1e-3,
    'us': 1e-6, 'usec': 1e-6, 'micros': 1e-6, 'microseconds': 1e-6,
    'ns': 1e-9, 'nsec': 1e-9, 'nanos': 1e-9, 'nanoseconds': 1e-9,
}

_ECG_WORDS = {'ecg', 'ekg', 'electrocardiogram'}
_PPG_WORDS = {'ppg', 'pleth', 'bvp'}
_TIME_WORDS = {'t', 'ts', 'time', 'times', 'timestamp', 'timestamps', 'stamp', 'datetime',
               'elapsed', 'zeit', 'temps', 'tiempo', 'tempo', 'tijd'}
_COUNTER_WORDS = {'sample', 'samples', 'index', 'idx', 'n', 'no', 'nr', 'seq', 'nseq', 'counter',
                  'row', 'unnamed', 'number', 'frame', 'packet', 'pkt', 'block', 'sequence',
                  'count', 'cnt', 'num', 'id', 'offset'}
# Words for series that are worked out from a signal, as in `ECG_Rate` or `labels.ecg.peak`.
_DERIVED_WORDS = {'rate', 'hr', 'bpm', 'rr', 'peak', 'peaks', 'onsets', 'offsets', 'phase',
                  'quality', 'status', 'annot', 'annotation', 'annotations', 'label', 'labels',
                  'reference', 'event', 'events', 'marker', 'flag', 'off'}
_OTHER_SIGNAL_WORDS = {'resp', 'rsp', 'respiration', 'breathing', 'co', 'abp', 'art', 'bp', 'cvp',
                       'pap', 'spo', 'eda', 'gsr', 'eeg', 'emg', 'eog', 'acc', 'accel', 'gyro',
                       'temp', 'temperature', 'battery', 'di', 'nasal', 'airflow'}
_ACCELERATION = re.compile(r'a([xyz])(?:m?g)?|.*acc[a-z]*?([xyz])(?:cal|raw|axis|m?g|ms2)*|'
                           r'([xyz])(?:axis)?acc.*')
_LEAD_II = re.compile(r'(ml)?ii')
_OTHER_LEAD = re.compile(r'(ml)?(i|iii)|av[rlf]|v\d?|mcl\d?|lead\d*')
_RATE = re.compile(r'(fs|sr|srate|sfreq|sampl(e|ing)(rate|freq|frequency))(hz)?')
_STREAM = re.compile(r'id|(casualty|patient|subject|participant|device|patch|lead|channel)(id)?')


def words(name: str) -> list[str]:
    """The words and numbers of a name in lower case: 'rawECG1 [µV]' gives raw, ecg, 1, uv."""
    spaced = re.sub(r'(?<=[a-z]{3})(?=[A-Z])', ' ', unicodedata.normalize('NFKC', name))
    plain = spaced.casefold().replace('\N{GREEK SMALL LETTER MU}', 'u')
    return re.findall(r'[^\W\d_]+|\d+', plain)


def millivolts_per(unit: str) -> float | None:
    """The size of a unit of voltage, or None for any other unit."""
    return MILLIVOLTS_PER_UNIT.get(''.join(words(unit)))


def unit_in(name: str) -> str:
    """The unit of time or voltage that ends a name, as in 'time_ms' or 'ECG (µV)', or ''."""
    last = ''.join(words(name)[-1:])
    if last == 'v' and not re.search(r'[(\[/]\s*v\W*$|(ecg|ekg)_v$', name, re.IGNORECASE):
        return ''  # the chest lead V
    return last if last in MILLIVOLTS_PER_UNIT or last in SECONDS_PER_UNIT else ''


def ecg_rank(name: str) -> int | None:
    """0 for lead II, 1 for a channel called ECG, 2 for another lead, and None for the rest."""
    found = words(name)
    if _DERIVED_WORDS.intersection(found) or is_time(name):
        return None
    if unit_in(name):
        found = found[:-1]
    lead = ''.join(word for word in found if word not in _ECG_WORDS)
    if _LEAD_II.fullmatch(lead.removeprefix('lead')):
        return 0
    if any(word.endswith(tuple(_ECG_WORDS)) or word.startswith(tuple(_ECG_WORDS))
           for word in found):
        return 1
    if _OTHER_LEAD.fullmatch(lead) or _OTHER_LEAD.fullmatch(lead.removeprefix('lead')):
        return 2
    return None


def is_ppg(name: str) -> bool:
    """Whether the name is that of a pulse waveform."""
    found = set(words(name))
    return bool(found & _PPG_WORDS) and not found & _DERIVED_WORDS


def acceleration_axis(name: str) -> str:
    """The axis in a name such as `acc_x`, `AccelZ (mg)` or `ay`, or ''."""
    plain = re.sub(r'[(\[].*', '', name)
    match = _ACCELERATION.fullmatch(''.join(words(plain)))
    return next(filter(None, match.groups())) if match else ''


def is_not_ecg(name: str) -> bool:
    """Whether the name is that of something known to be no ECG."""
    known = _PPG_WORDS | _DERIVED_WORDS | _OTHER_SIGNAL_WORDS
    return bool(known.intersection(words(name)) or acceleration_axis(name))


def is_time(name: str) -> bool:
    """Whether the name is that of a column of times."""
    found = words(name)
    if _DERIVED_WORDS.intersection(found):
        return False
    return bool(_TIME_WORDS.intersection(found)) or ''.join(found) in SECONDS_PER_UNIT


def is_counter(name: str) -> bool:
    """Whether the name is one that a column of sample or packet numbers has."""
    return not _COUNTER_WORDS.isdisjoint(words(name))


def is_rate(name: str) -> bool:
    """Whether the name is that of a sample rate in hertz, such as `Fs` or `ecg_sample_rate`."""
    signals = _ECG_WORDS | _PPG_WORDS | _OTHER_SIGNAL_WORDS
    return bool(_RATE.fullmatch(''.join(word for word in words(name) if word not in signals)))


def names_a_stream(name: str) -> bool:
    """Whether a column of that name says which person, device or lead each row belongs to."""
    return bool(_STREAM.fullmatch(''.join(words(name))))
