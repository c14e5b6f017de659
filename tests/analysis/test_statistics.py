import numpy as np
import pytest
from pixrs.analysis.statistics import Estimate, density_peak
from scipy.stats import gaussian_kde, iqr


@pytest.mark.parametrize("count", [5, 200, 3000])
def test_the_peak_is_scipys_even_with_a_long_tail(count):
    values = 10 / np.random.default_rng(count).beta(1.5, 2, count)
    values[0] = 1e9
    bandwidth = 0.9 * min(values.std(), iqr(values) / 1.34) * count**-0.2
    grid = np.linspace(5, 60, 5501)
    density = gaussian_kde(values, bandwidth / values.std(ddof=1))(grid)
    assert density_peak(values) == pytest.approx(grid[density.argmax()], abs=0.01 + bandwidth / 200)


@pytest.mark.parametrize("values", [[4.0], [4.0] * 9, [4.0] * 9 + [5.0]])
def test_values_without_a_spread(values):
    assert Estimate.of(np.array(values)) == Estimate(4.0, 4.0, 4.0, 4.0)
