"""Lenses for tests, as plain data that a test can change."""

import json
from pathlib import Path

import pixrs

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"


def example(name):
    """The path of a published example, or of a real lens with made-up settings."""
    published = EXAMPLES / f"{name}.json"
    return published if published.exists() else DATA / "lenses" / f"{name}.json"


def quad(source=None, **changes):
    """B1115+080 on a coarse map. `source` changes keys of its source."""
    images = [
        {"name": "C", "x": 0.355, "y": 1.322, "parity": "min"},
        {"name": "A1", "x": -0.909, "y": -0.714, "parity": "min"},
        {"name": "A2", "x": -1.093, "y": -0.26, "parity": "saddle"},
        {"name": "B", "x": 0.717, "y": -0.627, "parity": "saddle"},
    ]
    delays = [{"from": "C", "to": "A1", "days": 13.3}, {"from": "A2", "to": "B", "days": 11.7}]
    return {
        "name": "quad",
        "z_lens": 0.311,
        "pixrad": 6,
        "maprad": 2.2,
        "shear": {"angle": -45},
        "sources": [{"z": 1.722, "images": images, "delays": delays} | (source or {})],
    } | changes


def double(source=None, days=49.5, **changes):
    """J1650+4251 on a coarse map."""
    images = [{"name": "A", "x": 0.017, "y": 0.872}, {"name": "B", "x": -0.206, "y": -0.291}]
    delays = [] if days is None else [{"from": "A", "to": "B", "days": days}]
    return {
        "name": "double",
        "z_lens": 0.577,
        "pixrad": 5,
        "maprad": 1.3,
        "shear": {"angle": 45},
        "sources": [{"z": 1.547, "images": images, "delays": delays} | (source or {})],
    } | changes


def spec_of(*lenses, **keys):
    return pixrs.Spec(lenses=list(lenses), **keys)


def fit_of(*lenses, models=100, **keys):
    return pixrs.fit(spec_of(*lenses, models=models, **keys), threads=1)


def lens_file(folder, *lenses, **keys):
    path = folder / "lens.json"
    path.write_text(json.dumps({"lenses": list(lenses), **keys}))
    return path


SYMPTOM_REDSHIFTS = {
    "he0435.txt": (0.4546, 1.693),
    "j1206.txt": (0.745, 1.789),
    "cosmograil-sign.txt": (0.4546, 1.693),
    "geu_dt.txt": (0.2163, 0.409),
    "zwicky.csv": (0.2262, 0.3544),
    "cluster-parity-a.txt": (0.35, None),
}


def symptom(name, preset="calibrated"):
    """A table of published positions, as a spec."""
    z_lens, z_source = SYMPTOM_REDSHIFTS[name]
    spec = pixrs.read_table(DATA / "symptoms" / name, z_lens=z_lens, z_source=z_source)
    return spec.replace(preset=preset)


def wrong_signs():
    """HE 0435−1223 with every delay reversed. A table's reader would have mended that."""
    keys = symptom("he0435.txt").to_dict()
    (source,) = keys["lenses"][0]["sources"]
    return spec_of(
        keys["lenses"][0]
        | {
            "sources": [
                {
                    "z": source["z"],
                    "order": "auto",
                    "images": [{k: i[k] for k in ("name", "x", "y")} for i in source["images"]],
                    "delays": [d | {"from": d["to"], "to": d["from"]} for d in source["delays"]],
                }
            ]
        },
        preset="calibrated",
    )
