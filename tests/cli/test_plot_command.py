import numpy as np
import pytest
from helpers.sphere import pixelated
from matplotlib.image import imread

NAME = r"../$\frac{$ <b>星"


@pytest.fixture
def saved(tmp_path):
    pixelated(pixrad=4, name=NAME).save(tmp_path / "in.npz")


@pytest.mark.usefixtures("saved")
@pytest.mark.filterwarnings("error")
def test_every_figure_is_written_whole_and_inside_the_folder(cli, tmp_path):
    status, output, errors = cli("plot", "in.npz", "-o", "new/figures", "--dpi", 60)
    assert status == 0
    assert "only one model" in errors
    paths = sorted(tmp_path.rglob("*.png"))
    assert paths == sorted(tmp_path / line for line in output.splitlines())
    assert {path.parent for path in paths} == {tmp_path / "new" / "figures"}
    assert len(paths) == 9
    for path in paths:
        picture = imread(path)[..., :3]
        rim = np.concatenate([picture[0], picture[-1], picture[:, 0], picture[:, -1]])
        assert rim.min() > 0.9, f"{path.name} is cut off"
        assert picture.min() < 0.3


def test_vector_formats_are_fit_for_a_journal_and_repeatable(cli, ensemble, tmp_path):
    ensemble.save(tmp_path / "in.npz")
    for folder in "ab":
        words = "--only", "trace", "--format", "pdf", "--format", "SVG"
        assert cli("plot", "in.npz", "-o", folder, *words)[0] == 0
    for name, start in [("trace.pdf", b"%PDF"), ("trace.svg", b"<?xml")]:
        content = (tmp_path / "a" / name).read_bytes()
        assert content.startswith(start)
        assert b"Type3" not in content
        assert content == (tmp_path / "b" / name).read_bytes()


@pytest.mark.usefixtures("saved")
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plot", "-o", "in.npz"], "is a file"),
        (["plot", "-o", "out", "--only", "mass"], "mass_map"),
        (["plot", "-o", "out", "--dpi", "100000"], "at most"),
        (["plot", "-o", "map.pdf"], "--format pdf"),
        (["report", "-o", "in.npz"], ".html"),
        (["report", "-o", "nowhere/out.html"], "no folder"),
    ],
)
def test_mistakes_write_nothing(cli, tmp_path, words, message):
    before = (tmp_path / "in.npz").read_bytes()
    status, _, errors = cli(words[0], "in.npz", *words[1:])
    assert status == 2
    assert message in errors
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
