import numpy as np
import pytest
import scipy.special

from gshp_designer.physics import special


@pytest.mark.parametrize("name", ["i0e", "k0e", "k1e"])
def test_the_bessel_functions_are_scipys(name):
    x = np.concatenate([np.geomspace(1e-300, 1e8, 500), np.linspace(0.5, 60, 500), [2.0, 2.0 + 1e-12]]).reshape(2, -1)
    np.testing.assert_allclose(getattr(special, name)(x), getattr(scipy.special, name)(x), rtol=1e-13)
    assert getattr(special, name)(np.float64(3)) == pytest.approx(getattr(scipy.special, name)(3), rel=1e-13)


def test_i0e_is_one_at_zero():
    assert special.i0e(np.zeros(1)) == 1


def test_ein_is_the_exponential_integral_without_its_logarithm():
    x = np.linspace(0.01, 8, 200)
    np.testing.assert_allclose(special.ein(x), scipy.special.exp1(x) + np.log(x) + np.euler_gamma, rtol=1e-12)
