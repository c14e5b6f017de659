"""The public surface of the pixrs that is imported, as a sorted list of lines.

`python tests/helpers/surface.py` prints it, which is how a release's file in tests/data is made.
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import pixrs
from pixrs.cli import main

LENS = str(Path(__file__).parents[2] / "examples" / "j1650.json")


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        positional = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({each.name}{positional})"
        if each.default is not each.empty:
            yield f"{name}({each.name}) is optional"


def members(name, thing):
    for key in dir(thing):
        if not key.startswith("_"):
            yield f"{name}.{key}"
            if inspect.isfunction(found := inspect.getattr_static(thing, key, None)):
                yield from parameters(f"{name}.{key}", found)


def output(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        assert main(list(words)) == 0
    return text.getvalue()


def keys(name, value):
    for item in value if isinstance(value, list) else ():
        yield from keys(name, item)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{name}.{key}"
        yield from keys(f"{name}.{key}", item)


def python_surface(ensemble):
    for module in (pixrs, pixrs.plot):
        for key in module.__all__:
            yield (name := f"{module.__name__}.{key}")
            if inspect.isfunction(found := getattr(module, key)):
                yield from parameters(name, found)
    for kind in (pixrs.Spec, pixrs.Lens, pixrs.Source, pixrs.Image, pixrs.Delay):
        yield from (f"{kind.__name__}.{key}" for key in kind.model_fields)
        yield from (f"{kind.__name__}.{m}" for m in ("replace", "to_dict") if hasattr(kind, m))
    yield from members("ensemble", ensemble)
    yield from members("lens", ensemble.lenses[0])
    yield from members("run", ensemble.run)
    yield from (f"summary {column}" for column in ensemble.summary().columns)
    yield from (f"to_polars {column}" for column in ensemble.to_polars().columns)


def command_surface(folder):
    for command in re.findall(r"(?m)^    (\w+)\s", output("--help")):
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", output(command, "--help"))
        yield from (f"{command} {flag}" for flag in flags)
    few = ("--models", "20")
    skipped = "maprad,pixrad,smoothing,steepness,cone,elongation,symmetry,preset,sampler"
    for words in (
        ("fit", LENS, "-o", f"{folder}/out.npz"),
        ("summary", f"{folder}/out.npz"),
        ("check", LENS),
        ("bounds", LENS),
        ("sensitivity", LENS, *few, "--skip", skipped),
        ("mock", "-o", f"{folder}/mock.json", "--lenses", "1"),
        ("calibrate", LENS, *few, "--samples", "2", "--family", "power-law"),
    ):
        yield from keys(f"{words[0]} --json ", json.loads(output(*words, "--json")))


def surface():
    with tempfile.TemporaryDirectory() as folder:
        lines = [*command_surface(folder), *python_surface(pixrs.load(f"{folder}/out.npz"))]
    return sorted(set(lines))


if __name__ == "__main__":
    print(*surface(), sep="\n")
