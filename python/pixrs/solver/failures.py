"""What the solver raises. The extension builds these by name, and callers reword them."""

from pixrs.support.errors import InfeasibleError, SpecError


class EmptyPolytope(InfeasibleError):
    """No point meets every constraint."""

    def __init__(self, block: int | None) -> None:
        super().__init__(block)
        self.block = block
        """The block that is empty alone, or None if the blocks disagree on the shared unknown."""

    def __str__(self) -> str:
        return "no point meets all the constraints"


class UnboundedPolytope(SpecError):
    """The constraints leave some unknown without a limit."""

    def __init__(self, block: int, column: int) -> None:
        super().__init__(block, column)
        self.block = block
        self.column = column

    def __str__(self) -> str:
        return f"nothing limits unknown {self.column}; give it bounds, or add a constraint"
