"""What every object of a lens file has in common."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, cast

from pydantic import BaseModel, ConfigDict, Field

from pixrs.specification.values import TEXT, optional

if TYPE_CHECKING:
    _Model = BaseModel
else:

    class _Checked(type(BaseModel)):
        """Sends `Lens(...)` the same way as a file, so that both get the same errors."""

        def __call__(cls, /, *values, **keys):
            if values:
                raise TypeError(f"{cls.__name__} takes keyword arguments only")
            return cls.builder(cls.editable(), keys)

    class _Model(BaseModel, metaclass=_Checked, defer_build=True):
        pass


class Node(_Model):
    """An immutable object of a lens file. It remembers which keys were given."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)
    is_resolved: ClassVar[bool] = False
    builder: ClassVar[Callable[[type["Node"], Any], "Node"]]
    """Checks plain data, and makes an object of it. `validation` supplies it."""

    note: Annotated[str | None, optional(TEXT)] = Field(default=None, description="Any remark.")

    @classmethod
    def editable(cls) -> type["Node"]:
        """The class that users write, of which a resolved class is a narrower form."""
        return next(c for c in cls.__mro__ if issubclass(c, Node) and not c.is_resolved)

    @classmethod
    def expand(cls, value: Any) -> Any:
        """The keys that a short form of this object stands for."""
        return value

    @classmethod
    def derived(cls, origin: "Node | None" = None, /, **keys: Any) -> Self:
        """`origin` with `keys` changed, unchecked: for values that are already known good."""
        return cls.model_construct(**(origin.given() if origin else {}) | keys)

    def given(self) -> dict[str, Any]:
        """The keys that were given, in the order of the fields."""
        return {key: value for key, value in vars(self).items() if key in self.model_fields_set}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. A copy of a resolved object is not resolved."""
        return cast(Self, self.editable()(**self.given() | changes))

    @classmethod
    def model_validate(cls, obj: Any, **_: Any) -> Self:
        """As the constructor: pydantic's own would skip the rules that tie keys together."""
        return cast(Self, cls.builder(cls.editable(), obj))

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **_: Any) -> Self:
        """As `model_validate`."""
        return cls.model_validate(json.loads(json_data))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As `replace`: pydantic's own would skip every check."""
        return self.replace(**update) if update else self

    def to_dict(self) -> dict[str, Any]:
        """The given keys as plain data, as they stand in a lens file."""
        keys = sorted(self.given(), key=lambda key: (key == "note") - (key == "name"))
        return {key.rstrip("_"): _as_data(getattr(self, key)) for key in keys}

    def __repr_args__(self) -> list[tuple[str, Any]]:
        return list(self.given().items())


def _as_data(value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return [_as_data(item) for item in value] if isinstance(value, tuple) else value
