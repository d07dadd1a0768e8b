"""What PyTorch fits is what NumPy runs. These need requirements/fitting.txt."""
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks import trials
from edr_ros import Monitor
from edr_ros.monitor.breathing.fusion import fusion_estimator

torch = pytest.importorskip('torch', reason='PyTorch is only for fitting, and is not installed')
convnets, fitting = (importlib.import_module(f'fitting.{name}')
                     for name in ('convnets', 'training'))


def test_a_fitted_perceptron_classifies_raw_features():
    points = np.random.default_rng(0).normal(size=(20_000, 2))
    labels = (points[:, 0] > 0).astype(int) + (points[:, 1] > 0)
    features = (points * [100, 0.1] + [500, -3]).astype(np.float32)
    network = fitting.fitted(features, labels, (32,), epochs=30)
    assert np.mean(network.logits(features).argmax(axis=1) == labels) > 0.95


def test_a_frozen_convolutional_network_gives_the_same_logits():
    torch.manual_seed(0)
    model = convnets.TrainableConvNet(3, [(8, 5, 2, 1), (8, 3, 1, 4)], 2)
    values = 2 + 3 * torch.randn(4, 50, 3)
    model(values)  # moves the running statistics of its normalisation
    expected = model.eval()(values)[0].detach().numpy()
    np.testing.assert_allclose(model.frozen().logits(values[0].numpy()), expected, atol=1e-4)


def test_a_fit_resumes_where_a_network_with_fewer_inputs_and_outputs_left_off():
    torch.manual_seed(0)
    shapes, values = [(8, 5, 2, 1), (8, 3, 1, 4)], 2 + 3 * torch.randn(40, 50, 4)
    earlier = convnets.TrainableConvNet(3, shapes, 2).eval().frozen()
    model = convnets.TrainableConvNet(4, shapes, 3)
    model.start_from(earlier, values)
    np.testing.assert_allclose(model(values)[0, :, :2].detach().numpy(),
                               earlier.logits(values[0, :, :3].numpy()), atol=0.01)


def test_the_command_gives_the_same_usable_weights_each_time(tmp_path, monkeypatch):
    folders = [tmp_path / 'first', tmp_path / 'second']
    for folder in folders:
        subprocess.run([sys.executable, '-m', 'fitting', '--parts', 'breathing', '--size', '0.003',
                        '--output', str(folder)], cwd=Path(__file__).parents[2], check=True)
    names = {each.name for each in fusion_estimator.WEIGHTS.glob('*.npz')}
    assert {each.name for each in folders[0].iterdir()} == names
    for name in names:
        with np.load(folders[0] / name) as first, np.load(folders[1] / name) as second:
            assert all(np.array_equal(first[key], second[key]) for key in first)
    monkeypatch.setattr(fusion_estimator, 'WEIGHTS', folders[0])
    monitor = Monitor(trials.RATE_HZ)
    monitor.push(trials.simulated_ecg(40))
    assert np.isfinite(monitor.trace().breathing.values).all()
