"""The cluster posterior: how its time grows with the images and the pixels."""

import tempfile
from pathlib import Path

import pixrs
from galaxies import seconds_and_megabytes
from timing import apart, show

RUNS = [(65, 36), (242, 18), (242, 36), (242, 50), (1000, 36)]  # images, and pixrad


def growth():
    with tempfile.TemporaryDirectory() as folder:
        pixrs.mock_cluster(
            path := Path(folder, "mock.json"), sources=300, members=334, progress=False
        )
        spec = pixrs.read_spec(path)
    (lens,), rows = spec.lenses, []
    for images, pixrad in RUNS:
        sources, count = [], 0
        for source in lens.sources:
            if count < images:
                sources, count = [*sources, source], count + len(source.images)
        smaller = spec.replace(lenses=[lens.replace(sources=sources, pixrad=pixrad)])
        seconds, megabytes = apart(seconds_and_megabytes, smaller.to_dict())
        rows.append([f"{count:,}", str(pixrad), f"{seconds:.1f}", f"{megabytes:,.0f}"])
    show(
        "200 models of a mock cluster with 334 members",
        ["images", "pixrad", "seconds", "peak MB"],
        rows,
    )
