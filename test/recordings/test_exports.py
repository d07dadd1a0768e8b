"""Exports of laboratory systems and hobby boards, and what is told of each reading."""
import numpy as np
import pytest
from plain_ecg import plain_ecg
from recording_files import ECG, PPG, RATE_HZ, assert_reads, load, save, table

from edr_ros.cli.main import main
from edr_ros.errors import InputError
from edr_ros.evaluation.own import read_times_s
from edr_ros.recordings import open_recording


def labchart(clock='10:00:00', interval='0.004 s'):
    return table(f'Interval=\t{interval}\nExcelDateTime=\t4.5355e+04\t03/04/24 {clock}.000000\n'
                 'TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tBelt\tECG\n'
                 'Range=\t10.000 V\t2.000 mV\n', '{0:g}\t{0:.3f}\t{1}')


ACQKNOWLEDGE = 'rest.acq\n4 msec/sample\n2 channels\nRSP100C\nVolts\nECG100C\nVolts\n'
EXPORTS = {
    'labchart': labchart(),
    'labchart with decimal commas': labchart().replace('.', ','),
    'labchart without times': table('Interval=\t4 ms\nChannelTitle=\tECG\nUnitName=\tµV\n',
                                    lambda t, v: f'{1000 * v:.0f}'),
    'acqknowledge': table(ACQKNOWLEDGE + 'milliSec\tCH1\tCH2\t\n\t1500\t1500\t\n',
                          lambda t, v: f'{1000 * t:g}\t{v * v:.3f}\t{v / 1000:.6f}\t'),
    'acqknowledge without times': table(ACQKNOWLEDGE + 'CH1,CH2,\n1500,1500,\n',
                                        lambda t, v: f'{v * v:.3f},{v / 1000:.6f},'),
    'shimmer': table('"sep=\t"\nS1_Timestamp_Unix_CAL\tS1_ECG_LL-RA_UNCAL\t\nms\tno_units\t\n',
                     lambda t, v: f'{17e11 + 1000 * t:.1f}\t{v}\t'),
    'rows between names and units': table('S1\tS1\nTimestamp\tECG LL-RA\nCAL\tCAL\nmSecs\tmV\n',
                                          lambda t, v: f'{1000 * t:.1f}\t{v}'),
    'a board clock beside the arrival': table('received_at,board_millis,value\n', lambda t, v: (
        f'2024-03-04T10:00:{t // 0.2 * 0.2:06.3f},{8000 + 1000 * t:.0f},{v}')),
    'a flag and a count beside it': table('t,ecg_ok,ecg_count,ecg\n', lambda t, v: (
        f'{t},{int(t) % 2},{t * RATE_HZ:.0f},{v}')),
    'a key beside an unnamed signal': table('t,key,value\n', lambda t, v: f'{t},{int(t) % 2},{v}'),
}


@pytest.mark.parametrize('name', EXPORTS)
def test_it_reads_as_a_clean_file_does(tmp_path, name):
    assert_reads(save(tmp_path, EXPORTS[name]))


@pytest.mark.parametrize(('clock', 'lost'), [('10:01:00', 54 * RATE_HZ), ('10:00:00', 2499)])
def test_labchart_blocks_keep_the_break_between_them(tmp_path, clock, lost):
    assert_reads(save(tmp_path, labchart() + labchart(clock)), np.r_[ECG, [np.nan] * lost, ECG])


def test_labchart_blocks_of_two_rates_are_refused(tmp_path):
    with pytest.raises(InputError, match='block at row 1513 has another sample rate'):
        load(save(tmp_path, labchart() + labchart(interval='0.002 s')))


@pytest.mark.parametrize(('text', 'cause'), [
    (table('line,key\n', lambda t, v: f'"{t},ECG,,{v}",{int(t) % 2}'), "'line' holds several"),
    (table('key\n', lambda t, v: f'{int(t) % 2}'), "'key' has only two values"),
    (table('note,total\n', lambda t, v: f'a,{7 * t}'), "'total' only counts up"),
    (table('time,value\n0,oops\n', '{},{}'), "row 2 has 'oops'"),
    (table('board_millis,value\n0,oops\n', '{},{}'), "row 2 has 'oops'")],
    ids=['quoted', 'two values', 'counting', 'a word at first', 'a word under a unit'])
def test_what_cannot_be_an_ecg_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(save(tmp_path, text), sample_rate_hz=RATE_HZ)


def test_a_word_at_the_top_of_one_column_is_told(tmp_path):
    recording = open_recording(save(tmp_path, table('ecg\noops\n', '{1}')), sample_rate_hz=250)
    assert recording.notes == ("row 2, 'oops', is read as a heading, not as a sample",)


def analyze(capsys, path, *options):
    assert main(['analyze', str(path), *options]) == 0
    return capsys.readouterr()


def test_a_boards_marks_are_lead_off(tmp_path, capsys):
    lines = plain_ecg(duration_s=30).millivolts.astype(str)
    lines[2600:5000] = '!'
    told = analyze(capsys, save(tmp_path, '\n'.join(lines)), '--sample-rate', '250')
    assert [line.split()[5] for line in told.out.splitlines()[3:5]] == ['lead_off'] * 2
    assert '0 of them lost and 2400 off the skin' in told.err


def test_the_channel_the_rate_and_the_losses_are_always_told(tmp_path, capsys):
    ecg, places = plain_ecg(duration_s=30).millivolts, np.r_[:1000, 990:2000, 2050:7500]
    told = analyze(capsys, save(tmp_path, table('t,II\n', '{},{}', places / 250, ecg[places])
                                + 'the end\n')).err
    assert told.splitlines() == [
        "edr: reading channel 'II' (named as an ECG) at 250 Hz (measured on the times in 't')",
        'edr: 7500 samples, 50 of them lost; rows left out: 10 whose time had passed and 1 at the '
        'end']


@pytest.mark.parametrize(('given_hz', 'warned'), [(100, True), (250, False), (500, True),
                                                  (1000, True)])
def test_an_implausible_sample_rate_gets_a_warning(tmp_path, capsys, given_hz, warned):
    path = save(tmp_path, '\n'.join(plain_ecg(15, 75, duration_s=60).millivolts.astype(str)))
    assert ('warning' in analyze(capsys, path, '--sample-rate', str(given_hz)).err) == warned


@pytest.mark.parametrize('rate_hz', [2048, 10_000])
def test_a_high_rate_is_brought_down(tmp_path, capsys, rate_hz):
    ecg = plain_ecg(36, 120, duration_s=30, sample_rate_hz=rate_hz).millivolts
    np.savez(tmp_path / 'ecg.npz', ecg=ecg, ppg=np.resize(PPG, len(ecg)), fs=rate_hz)
    told = analyze(capsys, tmp_path / 'ecg.npz')
    assert 'brought down to 1000 Hz' in told.err
    time_s, _, breaths, beats, _, _, colour = told.out.splitlines()[-1].split()[:7]
    assert (time_s, round(float(breaths)), beats, colour) == ('30', 36, '120', 'red')


@pytest.mark.parametrize('text', ['time_s,remark\n1.5,seen\n5,"weak, late"', '1,5\n5\n',
                                  'who;Zeit\nme;1,5\nme;5', '1.5\t1.5\tbreath\n5\t5\tbreath',
                                  'time,certain\n1.5,1\n5,0', 'time\ns\n1.5\n5',
                                  'time,remark\n1.5,a; b\n5,c'])
def test_a_list_of_times_may_have_other_columns(tmp_path, text):
    assert read_times_s(save(tmp_path, text), 10).tolist() == [1.5, 5]


@pytest.mark.parametrize('text', ['time_s,remark\nsoon,seen\n5,seen\n9,seen', '1\nx\n5', '3\n2',
                                  '1\nnan\n5'])
def test_a_bad_time_is_named_by_its_line(tmp_path, text):
    with pytest.raises(InputError, match='line 2 '):
        read_times_s(save(tmp_path, text), 10)
