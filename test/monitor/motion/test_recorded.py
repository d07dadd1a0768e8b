"""The accelerometer's figures on the public recordings must not slip."""
from benchmarks import motion


def test_a_chest_device(yardstick):
    figures = yardstick.with_accelerometer('wearable')
    assert figures['right'] >= 97
    assert figures['wrong'] <= 0.5
    assert motion.false_reds(yardstick) == 0


def test_walking_in_a_shirt(yardstick):
    figures = yardstick.with_accelerometer('shirt')
    assert figures['wrong'] <= 3
    assert figures['fast_missed'] <= 3


def test_paced_breathing(shared):
    assert motion.paced(shared / 'data')['right'] >= 95


def test_walking_is_told_from_rest(shared):
    assert motion.walking_told(shared / 'data')['right'] >= 98
