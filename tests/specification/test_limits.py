"""Input past a limit is refused by a process with little memory and little time."""

import json
import os
import subprocess
import sys

import pytest
from helpers.lenses import double
from pixrs.formats.specs import parse_spec
from pixrs.specification import limits, resolve
from pixrs.support.decoding import MAX_FILE_BYTES

pytest.importorskip("resource")

MEMORY = 2**30
CPU_SECONDS = 10
NEARLY_FULL = MAX_FILE_BYTES - 1000
CAPPED = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_SECONDS}, {CPU_SECONDS}))
from pixrs.support.decoding import MAX_FILE_BYTES
from pixrs.cli import main
sys.exit(main(sys.argv[1:]))
"""


def file_of(*lenses, **keys):
    return json.dumps({"lenses": lenses, **keys})


def filled(piece, head="", tail=""):
    return head + piece * (NEARLY_FULL // len(piece)) + tail


def ring(count):
    images = [{"x": 1 + i / count, "y": (-1) ** i, "parity": "min"} for i in range(count)]
    return {"z": 2, "images": images}


CASES = {
    "size": (lambda: file_of(double()) + " " * MAX_FILE_BYTES, "16 MB"),
    "nesting": (lambda: '{"note": ' + "[" * 32 + "]" * 32 + "}", "limit of 32"),
    "endless nesting": (lambda: filled("[", '{"a":'), "limit of 32"),
    "lenses": (lambda: file_of(*[double(name=None)] * 1001), "limit of 1,000"),
    "images": (lambda: file_of(double(sources=[ring(501)] * 10)), "limit of 5,000"),
    "models": (lambda: file_of(double(), models=10**7 + 1), "10,000,000"),
    "PixeLens lenses": (lambda: "object a pixrad 5\n" * 1001, "limit of 1,000"),
    "PixeLens images": (
        lambda: "object a pixrad 5 redshifts 1 2\n" + "double 1 1 2 2 0\n" * 2501,
        "limit of 5,000",
    ),
    "rows": (lambda: filled("A,1,2\n", "image,x,y\n"), "limit of 20,000"),
}
RARE_CASES = {
    "empty objects": (lambda: filled("{},", '{"lenses":[', "{}]}"), "limit of 1,000"),
    "trailing comma": (lambda: filled("1,", '{"lenses":[', "]}"), "limit of 500,000"),
    "open quotes": (lambda: filled("'\"a", "{"), "not valid JSON"),
    "open comments": (lambda: filled("/*a\n"), "limit"),
    "one word": (lambda: filled("x"), "too long"),
    "blank lines": (lambda: filled("\n"), "empty"),
    "many keys": (lambda: json.dumps(dict.fromkeys(range(10**6), 0)), "50 or more problems"),
    "idle keywords": (lambda: filled("symm ", "object a pixrad 5\n"), "limit"),
    "wide lines": (lambda: filled("y a " * 99 + " " * 500 + "\n"), "limit"),
}


@pytest.mark.parametrize(
    "case", [*CASES, *(pytest.param(case, marks=pytest.mark.slow) for case in RARE_CASES)]
)
def test_refusal_is_quick_and_clear(tmp_path, case):
    make, message = (CASES | RARE_CASES)[case]
    (tmp_path / "in").write_text(make(), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, "convert", tmp_path / "in", "-o", tmp_path / "out.json"],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 2, done.stderr[-500:]
    assert message in done.stderr


@pytest.mark.slow
def test_the_limits_themselves_are_allowed():
    lenses = [double(name=None)] * (limits.MAX_LENSES - 1) + [double(sources=[ring(1000)])]
    spec = resolve(parse_spec(file_of(*lenses, models=limits.MAX_MODELS)))
    assert (len(spec.lenses), len(spec.lenses[-1].sources[0].images)) == (1000, 1000)
