"""The most that the page may ask of the server."""

from pixrs.fitting.memory import needed_memory
from pixrs.specification import ResolvedSpec, Spec
from pixrs.specification.problems import Problems
from pixrs.support.errors import SpecError
from pixrs.support.wording import size_in_bytes

MAX_UPLOAD_BYTES = 256 * 2**20
MAX_REQUEST_BYTES = 16 * 2**20
MAX_MODELS = 5_000
MAX_LENSES = 100
MAX_IMAGES = 2_000
MAX_MEMORY = 4 * 10**9
MAX_SECONDS = 600

MEND = "save the lens file and run `pixrs fit`"


def check_counts(spec: Spec) -> None:
    problems = Problems()
    images = sum(len(source.images) for lens in spec.lenses for source in lens.sources)
    for key, what, count, most in (
        ("models", "models", spec.models, MAX_MODELS),
        ("lenses", "lenses", len(spec.lenses), MAX_LENSES),
        ("lenses", "images", images, MAX_IMAGES),
    ):
        if count > most:
            problems.add(key, f"the app fits at most {most:,} {what}; for more, {MEND}", (key,))
    problems.check()


def check_memory(spec: ResolvedSpec) -> None:
    if (needed := needed_memory(spec, None, spec.models)) > MAX_MEMORY:
        raise SpecError(
            f"This fit would take {size_in_bytes(needed)} of memory, and the app uses at most "
            f"{size_in_bytes(MAX_MEMORY)}. Ask for fewer models or pixels, or {MEND}."
        )
