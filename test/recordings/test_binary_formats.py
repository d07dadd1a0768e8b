"""WFDB, EDF, MATLAB and NumPy files."""
import gzip
import shutil

import h5py
import numpy as np
import pytest
from pyedflib import highlevel
from recording_files import ECG, PPG, RATE_HZ, TIMES_S, assert_reads, load, ppg_of, save
from scipy import io

from edr_ros.errors import InputError
from edr_ros.recordings import limits, open_recording

LONG = np.tile(ECG, 200)  # more than one block of any reader


def write_wfdb(folder, name='rec', ecg=ECG):
    """The ECG in microvolts, at twice the rate of the PPG."""
    frames = np.column_stack([np.resize(PPG[::2], len(ecg) // 2), ecg.reshape(-1, 2)])
    save(folder, np.rint(frames * 1000).astype('<i2').tobytes(), f'{name}.dat')
    return save(folder, f'{name} 2 {RATE_HZ // 2} {len(frames)}\n'
                        f'{name}.dat 16 1000/NU 16 0 0 0 0 PLETH\n'
                        f'{name}.dat 16x2 1/uV 16 0 0 0 0 II\n', f'{name}.hea')


def write_edf(folder, ecg=ECG, name='rec.edf', bits=16):
    digital = (-2**(bits - 1), 2**(bits - 1) - 1)
    headers = [highlevel.make_signal_header(label, unit, rate_hz, -most, most, *digital)
               for label, unit, rate_hz, most in (('Pleth', '', RATE_HZ // 2, 2),
                                                  ('ECG II', 'uV', RATE_HZ, 2000))]
    highlevel.write_edf(str(folder / name), [np.resize(PPG[::2], len(ecg) // 2), ecg * 1000],
                        headers)
    return folder / name


def write_hdf5(folder, ecg=ECG):
    path = folder / 'rec.mat'
    with h5py.File(path, 'w', userblock_size=512) as file:
        file['signal/ecg/y'] = ecg[np.newaxis]
        file['signal/pleth/y'] = np.resize(PPG[::2], (1, len(ecg) // 2))
        file['labels/ecg/peak/x'] = np.arange(100.0)[:, np.newaxis]
        file['param/samplingrate/ecg'] = [[RATE_HZ]]
        file['param/samplingrate/pleth'] = [[RATE_HZ / 2]]
    with path.open('r+b') as file:
        file.write(b'MATLAB 7.3 MAT-file')
    return path


def write_mat(folder, ecg=ECG):
    io.savemat(folder / 'rec.mat', {
        'study': {'ECG': ecg, 'ppg': np.resize(PPG[::2], len(ecg) // 2), 'who': 'someone'},
        'Fs': RATE_HZ, 'fs_ppg': RATE_HZ / 2})
    return folder / 'rec.mat'


def write_npz(folder, ecg=ECG):
    np.savez_compressed(folder / 'rec.npz', ecg=ecg, fs=RATE_HZ, ppg_fs=RATE_HZ / 2,
                        ppg=np.resize(PPG[::2], len(ecg) // 2))
    return folder / 'rec.npz'


def write_npy(folder, ecg=ECG):
    np.save(folder / 'rec.npy', np.column_stack([np.arange(len(ecg)) / RATE_HZ, ecg]))
    return folder / 'rec.npy'


WITH_PPG = [write_wfdb, write_edf, write_hdf5, write_mat, write_npz]
SINGLE_FILES = [write_edf, write_hdf5, write_mat, write_npz, write_npy]


@pytest.mark.parametrize('write', [*WITH_PPG, write_npy])
def test_the_ecg_its_unit_and_its_rate_are_found(tmp_path, write):
    recording = assert_reads(write(tmp_path, ecg=LONG), LONG, atol=1e-4)
    assert (recording.name, recording.duration_s) == ('rec', len(LONG) / RATE_HZ)
    assert len(list(recording.blocks())) > 1


@pytest.mark.parametrize('write', WITH_PPG)
def test_a_slower_ppg_is_lined_up_with_the_ecg(tmp_path, write):
    ppg = ppg_of(open_recording(write(tmp_path, ecg=LONG)))
    np.testing.assert_allclose(ppg[::2], np.resize(PPG[::2], len(LONG) // 2), atol=1e-4)


@pytest.mark.parametrize('write', SINGLE_FILES)
def test_gzip_and_a_wrong_suffix_change_nothing(tmp_path, write):
    path = save(tmp_path, gzip.compress(write(tmp_path).read_bytes()), 'other.txt.gz')
    assert assert_reads(path, atol=1e-4).name == 'other'


@pytest.mark.parametrize('write', SINGLE_FILES)
@pytest.mark.parametrize('share', [0.02, 0.3])
@pytest.mark.parametrize('pack', [bytes, gzip.compress])
def test_a_file_that_is_cut_short_says_so(tmp_path, write, share, pack):
    data = pack(write(tmp_path).read_bytes())
    with pytest.raises(InputError, match=r'cut\.mat: .*cut short'):
        open_recording(save(tmp_path, data[:int(share * len(data))], 'cut.mat'))


@pytest.mark.parametrize('write', [write_mat, write_npz])
def test_a_file_too_large_to_load_is_refused(tmp_path, write, monkeypatch):
    monkeypatch.setattr('edr_ros.recordings.opening.MAX_LOADED_BYTES', 10)
    with pytest.raises(InputError, match='loaded whole'):
        open_recording(write(tmp_path))


@pytest.mark.parametrize('name', ['rec.hea', 'rec.dat', 'rec'])
def test_a_wfdb_record_goes_by_any_of_its_names(tmp_path, name):
    write_wfdb(tmp_path)
    assert assert_reads(tmp_path / name).name == 'rec'


def test_a_wfdb_record_of_segments_has_its_gap(tmp_path):
    write_wfdb(tmp_path, 'one')
    write_wfdb(tmp_path, 'two')
    save(tmp_path, 'lay 2 125 0\n~ 0 1000/NU 16 0 0 0 0 PLETH\n~ 0x2 1/uV 16 0 0 0 0 II\n',
         'lay.hea')
    path = save(tmp_path, 'all/4 2 125 1600\nlay 0\none 750\n~ 100\ntwo 750\n', 'all.hea')
    assert_reads(path, np.r_[ECG, np.full(200, np.nan), ECG])


def test_a_wfdb_header_without_a_rate_is_not_given_one(tmp_path):
    save(tmp_path, np.rint(ECG * 1000).astype('<i2').tobytes(), 'rec.dat')
    path = save(tmp_path, 'rec 1\nrec.dat 16 1000\n', 'rec.hea')
    with pytest.raises(InputError, match='--sample-rate'):
        open_recording(path)
    assert assert_reads(path, sample_rate_hz=RATE_HZ).duration_s is None


@pytest.mark.parametrize(('name', 'content', 'given', 'cause'), [
    ('rec.dat', b'\0' * 1000, 'rec.hea', 'cut short'),
    ('rec.dat', None, 'rec.hea', "'rec.dat' is not beside its header"),
    ('rec.hea', None, 'rec.dat', 'needs its header, rec.hea'),
    ('rec.hea', 'rec 1 250'.encode('utf-16'), 'rec.hea', 'saved as UTF-16'),
    ('rec.hea', b'not a header', 'rec.hea', 'header is cut short or damaged')])
def test_a_broken_wfdb_record_names_the_broken_part(tmp_path, name, content, given, cause):
    write_wfdb(tmp_path)
    (tmp_path / name).unlink()
    if content:
        save(tmp_path, content, name)
    with pytest.raises(InputError, match=cause):
        open_recording(tmp_path / given)


def test_a_wfdb_header_that_windows_saved_is_read(tmp_path):
    path = write_wfdb(tmp_path)
    path.write_bytes(path.read_text().replace('\n', '\r\n').encode('utf-8-sig'))
    assert_reads(path)


def test_a_discontinuous_edf_keeps_its_gap(tmp_path):
    path = write_edf(tmp_path)
    data = path.read_bytes().replace(b'EDF+C', b'EDF+D')
    path.write_bytes(data.replace(b'+5\x14\x14', b'+9\x14\x14').replace(b'+4\x14\x14',
                                                                        b'+8\x14\x14'))
    assert_reads(path, np.r_[ECG[:1000], np.full(1000, np.nan), ECG[1000:]], atol=1e-4)


def test_an_edf_that_was_never_closed_is_read_as_far_as_it_goes(tmp_path):
    data = bytearray(write_edf(tmp_path).read_bytes())
    data[236:244] = b'-1      '
    assert_reads(save(tmp_path, bytes(data[:-10]), 'open.edf'), ECG[:-RATE_HZ], atol=1e-4)


def test_bdf_has_24_bits(tmp_path):
    assert_reads(write_edf(tmp_path, name='rec.bdf', bits=24), atol=1e-6)


@pytest.mark.parametrize('version', ['4', '5'])
@pytest.mark.parametrize('turn', [np.asarray, np.transpose])
def test_a_bare_matrix_asks_for_both_flags_at_once(tmp_path, version, turn):
    path = tmp_path / 'rec.mat'
    io.savemat(path, {'val': turn([PPG, ECG])}, format=version)
    with pytest.raises(InputError, match=r"--channel .*1 'val\[1\]'.*--sample-rate"):
        open_recording(path)
    assert_reads(path, sample_rate_hz=RATE_HZ, channel='val[1]')


def test_a_matlab_file_that_crashes_scipy_is_refused(tmp_path):
    io.savemat(tmp_path / 'rec.mat', {'ecg': ECG})
    data = bytearray((tmp_path / 'rec.mat').read_bytes())
    data[data.index(b'ecg') + 4] = 0  # the type of the values
    with pytest.raises(InputError, match='damaged'):
        open_recording(save(tmp_path, bytes(data), 'rec.mat'))


def test_times_beside_an_array_give_its_rate_and_gaps(tmp_path):
    kept = np.r_[0:400, 500:len(ECG)]
    records = np.rec.fromarrays([TIMES_S[kept] * 1000, ECG[kept]], names=['time_ms', 'ecg'])
    np.save(tmp_path / 'rec.npy', records)
    assert_reads(tmp_path / 'rec.npy', np.r_[ECG[:400], np.full(100, np.nan), ECG[500:]])


class Trap:
    """Leaves a file behind when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    trap = np.array([Trap(tmp_path / 'sprung')])
    np.save(tmp_path / 'rec.npy', trap)
    np.savez(tmp_path / 'rec.npz', ecg=ECG, fs=RATE_HZ, extra=trap)
    with pytest.raises(InputError, match='pickled'):
        load(tmp_path / 'rec.npy')
    assert_reads(tmp_path / 'rec.npz')
    assert not (tmp_path / 'sprung').exists()


def test_a_recording_beyond_the_longest_is_refused(tmp_path):
    with h5py.File(tmp_path / 'rec.mat', 'w') as file:
        file.create_dataset('ecg', (limits.MAX_DURATION_S * RATE_HZ + 1,), 'f4', chunks=(1000,))
    with pytest.raises(InputError, match='limit of 31 days'):
        open_recording(tmp_path / 'rec.mat', sample_rate_hz=RATE_HZ)


def test_a_workbook_is_told_to_be_saved_as_text(tmp_path):
    save(tmp_path, '<sheet/>', 'sheet.xml')
    path = shutil.make_archive(tmp_path / 'book', 'zip', tmp_path, 'sheet.xml')
    with pytest.raises(InputError, match='Save the sheet as CSV'):
        open_recording(path)
