import math

import numpy as np
import pytest

from gui.parameters.slider_scale import number_scale, setting_scale
from solvers.methods import METHODS

SHARES = np.linspace(0, 1, 401).tolist()


@pytest.mark.parametrize("method", METHODS)
def test_every_place_on_a_settings_slider_is_an_allowed_value(method):
    numeric = [setting for setting in METHODS[method].settings.declared().values() if not setting.choices]
    assert numeric
    for setting in numeric:
        scale = setting_scale(setting, setting.default)
        values = [setting.parse(scale.value(share)) for share in SHARES]
        assert values == sorted(values) and len(set(values)) >= 10, setting.name
        if setting.default and math.isfinite(setting.default):
            assert scale.low <= setting.default <= scale.high, setting.name


@pytest.mark.parametrize("value", [0, 1e-300, 1e-9, 0.5, 1 / 3, 4, 12345.678, 1e100, -0.02, -7])
def test_a_named_number_lies_on_its_slider(value):
    for scale in (number_scale(value), number_scale(value, linear=True)):
        assert scale.low <= value <= scale.high and len({scale.value(share) for share in SHARES}) > 90
    assert number_scale(value).log == (value > 0)


def test_a_slider_gives_short_numbers():
    assert [number_scale(0.5).value(share) for share in (0, 0.3, 0.5, 1)] == [0.01, 0.16, 1, 100]
    assert [number_scale(-2).value(share) for share in (0, 1 / 3, 0.5)] == [-6, -2, 0]
    assert {number_scale(3, whole=True).value(share) for share in SHARES} == set(range(1, 13))
