import pytest
from helpers.lenses import lens_file, quad


@pytest.mark.parametrize("sampler", ["uniform", "S"])
def test_the_report_owns_up_to_the_bias_of_uniform_sampling(cli, tmp_path, sampler):
    status, output, _ = cli("fit", lens_file(tmp_path, quad()), "--sampler", sampler)
    words = " ".join(output.split())
    assert status == 0
    assert "R-hat" in words
    assert ("too low" in words) == ("over 8 chains" in words) == (sampler == "uniform")
