"""Trying versions of one lens against the Hubble times that it has to reach, for a limited time."""

import time
from dataclasses import dataclass

from pixrs.constraints.allowed import allowed_times
from pixrs.constraints.assembly import LensProgram, assemble_lens, to_polytope
from pixrs.specification import Lens, ResolvedSpec, resolve
from pixrs.specification.values import Range
from pixrs.support.errors import NumericalError


@dataclass
class Trials:
    spec: ResolvedSpec
    window: Range
    """The Hubble times that the spec's bounds and the other lenses leave."""
    threads: int | None
    deadline: float = 0.0
    spare: int = 0
    """Trials that may still be made after the deadline."""
    cut_short: bool = False

    def allow(self, seconds: float) -> None:
        self.deadline = time.monotonic() + seconds

    def time_is_up(self) -> bool:
        """To be asked only when there is more to try."""
        late = time.monotonic() > self.deadline
        if late and self.spare:
            self.spare -= 1
            return False
        self.cut_short |= late
        return late

    def program(self, lens: Lens) -> LensProgram:
        """Raises `SpecError` if the lens is not a valid one."""
        spec = resolve(self.spec.replace(lenses=[lens], h0=None, hubble_time=None))
        return assemble_lens(spec, spec.lenses[0])

    def allowed(self, program: LensProgram) -> Range | None:
        """The Hubble times within the window that fit."""
        return allowed_times(to_polytope([program.within(self.window)]), self.threads)

    def surely_fails(self, program: LensProgram) -> bool:
        try:
            return self.allowed(program) is None
        except NumericalError:
            return False
