import sys
from dataclasses import replace

import pytest
from pixrs import Ensemble

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def test_model_i_belongs_to_chain_i_modulo_the_chains(ensemble):
    three = Ensemble(ensemble.spec, ensemble.points, replace(ensemble.run, chains=3))
    posterior = three.to_arviz().posterior
    assert dict(posterior.sizes) == {"chain": 3, "draw": 66}
    assert posterior["h0"][2].values.tolist() == ensemble.h0[2:198:3].tolist()
    assert posterior["quad.theta_E"].attrs["units"] == "arcsec"
    assert dict(three[::2].to_arviz().posterior.sizes) == {"chain": 1, "draw": 100}


def test_arviz_finds_that_algorithm_s_s_models_are_worth_about_a_third(ensemble):
    import arviz

    effective = arviz.ess(ensemble.to_arviz(), var_names=["hubble_time"])["hubble_time"]
    assert 30 < float(effective) < 140


def test_without_arviz_the_mend_is_given(ensemble, monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match=r'pip install "pixrs\[arviz\]"'):
        ensemble.to_arviz()
