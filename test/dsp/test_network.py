"""Networks run as they were saved, only for the features they were fitted on. Gaps are bridged."""
import numpy as np
import pytest
from scipy import ndimage

from edr_ros.dsp.convnet import ConvNet, Convolution, load_convnet
from edr_ros.dsp.feature_names import Layout
from edr_ros.dsp.gaps import bridged
from edr_ros.dsp.network import Network, load_network

INPUTS, OUTPUTS = ('x', 'y'), ('left', 'right')


def singles(values):
    return np.array(values, np.float32)


@pytest.fixture
def saved(tmp_path):
    hidden = singles([[1, -1], [0, 0]]), singles([0, 0])
    Network((hidden, (singles([[0, 9], [9, 0]]), singles([0, 1])))).save(
        tmp_path / 'weights.npz', INPUTS, OUTPUTS)
    return tmp_path / 'weights.npz'


def test_a_saved_network_runs(saved):
    network = load_network(saved, INPUTS, OUTPUTS)
    assert network.logits(np.array([[2.0, 5], [-1, 5]])).tolist() == [[0, 19], [9, 1]]
    assert network.probabilities(np.array([-1.0, 0])) == pytest.approx([1, 0], abs=0.001)


@pytest.mark.parametrize(('inputs', 'outputs', 'cause'), [
    (('y', 'x'), OUTPUTS, "inputs: number 0 is 'x' there and 'y' in the code"),
    (('x', 'y', 'z'), OUTPUTS, "inputs: number 2 is None there and 'z'"),
    (INPUTS, ('left',), "outputs: number 1 is 'right' there")])
def test_weights_for_other_features_fail_at_load(saved, inputs, outputs, cause):
    with pytest.raises(ValueError, match=cause):
        load_network(saved, inputs, outputs)


def test_a_pickle_is_never_loaded(tmp_path):
    np.savez(tmp_path / 'weights.npz', np.array([{}]), np.array([{}]))
    with pytest.raises(ValueError, match='allow_pickle'):
        load_network(tmp_path / 'weights.npz', INPUTS, OUTPUTS)


@pytest.mark.parametrize(('stride', 'dilation'), [(1, 1), (2, 1), (1, 4)])
def test_a_saved_convolution_agrees_with_scipy(tmp_path, stride, dilation):
    random = np.random.default_rng(0)
    values, weights = singles(random.normal(size=(21, 2))), singles(random.normal(size=(3, 2, 2)))
    ConvNet((Convolution(weights, singles([1, 2]), stride, dilation),)).save(
        tmp_path / 'weights.npz', INPUTS, OUTPUTS)
    spread = np.zeros((2 * dilation + 1, 2, 2))
    spread[::dilation] = weights
    expected = [1 + output + sum(ndimage.correlate1d(values[:, each], spread[:, each, output],
                                                     mode='constant') for each in range(2))
                for output in range(2)]
    found = load_convnet(tmp_path / 'weights.npz', INPUTS, OUTPUTS).logits(values)
    np.testing.assert_allclose(found, np.transpose(expected)[::stride], atol=1e-5)


def test_a_layout_orders_features_by_name_and_refuses_a_group_of_another_size():
    layout = Layout({'size': ('small', 'large'), 'age': (5,)})
    features = layout.joined({'age': [3], 'size': [1, 2]})
    assert features[layout.places('age: 5', 'size: small')].tolist() == [3, 1]
    with pytest.raises(ValueError, match='broadcast'):
        layout.joined({'age': [3, 4], 'size': [1, 2]})


@pytest.mark.parametrize(('samples', 'previous', 'expected'), [
    ([np.nan, 1, np.nan, 3, np.nan], None, [1, 1, 2, 3, 3]), ([np.nan, 4], 0.0, [2, 4]),
    ([np.nan, np.nan], 7.0, [7, 7]), ([np.nan], None, [0])])
def test_gaps_are_bridged(samples, previous, expected):
    assert bridged(np.array(samples), previous).tolist() == expected
