"""What is made of a cluster's ensemble: predictions, maps and the report."""

import json

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.wcs import WCS

pytestmark = pytest.mark.filterwarnings("ignore::pixrs.PixrsWarning")

CENTER = SkyCoord(150, 60, unit="deg")


@pytest.fixture
def saved(fitted, tmp_path):
    fitted[:24].save(tmp_path / "c.npz")
    return "c.npz"


def on_the_sky(x, y):
    return CENTER.spherical_offsets_by(*np.array([-x, y]) * CENTER.ra.unit / 3600)


def test_the_maps_lie_on_the_sky_and_are_for_a_distance_ratio_of_one(cli, saved, fitted, tmp_path):
    assert cli("maps", saved, "-o", "maps", "--z", 3, "--models", 2)[0] == 0
    lens, folder = fitted[:24].lenses[0], tmp_path / "maps"

    def at(name, x, y):
        with fits.open(folder / f"{name}.fits") as (part,):
            wcs = WCS(part.header)
            column, row = np.rint(wcs.world_to_pixel(on_the_sky(x, y))).astype(int)
            east, north = CENTER.spherical_offsets_to(wcs.pixel_to_world(column, row))
            return part.data[row, column], -east.arcsec, north.arcsec

    ratio = fitted.spec.cosmology.distance_ratio(lens.spec.z_lens, lens.spec.z_reference)
    for point in ((25, -12), (-14, 31)):
        kappa, x, y = at("kappa", *point)
        xx, xy, _, yy = np.array(lens.hessian(x, y)) * ratio
        assert kappa == pytest.approx(np.median(xx + yy) / 2, rel=0.03)
        assert at("kappa_p16", *point)[0] < kappa < at("kappa_p84", *point)[0]
        assert at("gamma1", *point)[0] == pytest.approx(np.median(xx - yy) / 2, abs=0.02)
        assert at("gamma2", *point)[0] == pytest.approx(np.median(xy), abs=0.02)
        for name, alpha in zip(("deflection_x", "deflection_y"), lens.alpha(x, y), strict=True):
            assert at(name, *point)[0] == pytest.approx(np.median(alpha) * ratio, abs=0.05)
    assert fits.getdata(folder / "kappa_models.fits").shape[0] == 2
    assert fits.getheader(folder / "magnification_z3.fits")["ZSOURCE"] == 3
    assert "polygon(150." in (folder / "critical_z3.reg").read_text()


def test_predict_takes_arcseconds_or_the_sky(cli, saved, mocked, tmp_path):
    image = mocked[1].filter(source="2").row(0, named=True)
    sky, options = on_the_sky(image["x"], image["y"]), ("--z", image["z"], "--json")
    plain, placed = (
        json.loads(cli("predict", saved, *where, *options, "--regions", "p.reg")[1])["images"]
        for where in (("--at", image["x"], image["y"]), ("--sky", sky.ra.deg, sky.dec.deg))
    )
    assert len(plain) == len(placed) >= 3
    assert [each["parity"] for each in plain] == [each["parity"] for each in placed]
    assert (tmp_path / "p.reg").read_text().count("circle(") >= 3
    status, _, error = cli("predict", saved, "--at", 0, 0, "--z", 0.1)
    assert (status, "behind the lens" in error) == (2, True)


def test_the_reports_and_the_exports_are_written(cli, saved, tmp_path):
    out = cli("summary", saved)[1]
    assert all(words in out for words in ("Left out", "Redshifts that were fitted", "kpc"))
    assert cli("report", saved, "-o", "c.html")[0] == 0
    assert "Aperture masses" in (tmp_path / "c.html").read_text(encoding="utf-8")
    for suffix in ("fits", "csv"):
        assert cli("export", saved, "-o", f"c.{suffix}")[0] == 0
