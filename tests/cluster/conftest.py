import warnings

import pixrs
import pytest


@pytest.fixture(scope="session")
def mocked(tmp_path_factory):
    """A simulated cluster's spec and true images. Source 1 is timed, and the last three lack z."""
    path = tmp_path_factory.mktemp("cluster") / "mock.json"
    keys = {"sources": 16, "members": 20, "unknown_redshifts": 3, "timed": 1, "seed": 1}
    truth = pixrs.mock_cluster(path, **keys)
    spec = pixrs.read_spec(path)
    lens = spec.lenses[0].replace(pixrad=20, center={"ra": 150.0, "dec": 60.0})
    return spec.replace(lenses=[lens], models=100), truth


@pytest.fixture(scope="session")
def fitted(mocked):
    """Without source 2, which is kept back to be predicted."""
    spec, _ = mocked
    (lens,) = spec.lenses
    kept = [source for source in lens.sources if source.name != "2"]
    with warnings.catch_warnings(action="ignore", category=pixrs.PixrsWarning):
        return pixrs.fit(spec.replace(lenses=[lens.replace(sources=kept)]))
