"""The JSON Schema of a lens file, for editors, made from the same types that read one."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from pixrs.formats.lens_json import RESOLVED_VERSIONS
from pixrs.specification.distributions import Gaussian
from pixrs.specification.types import Spec
from pixrs.specification.validation import most_items


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def encode_default(self, dft: Any) -> Any:
        return dft.to_dict() if isinstance(dft, Gaussian) else super().encode_default(dft)


def lens_schema() -> dict[str, Any]:
    """The schema. It knows each key's type and limits, but not the rules that tie keys together."""
    schema = Spec.model_json_schema(schema_generator=_Generator)
    for kind in (schema, *schema["$defs"].values()):
        kind["properties"] = {
            key: _with_short_forms(key, entry, key in kind.get("required", ()))
            for key, entry in sorted(kind["properties"].items(), key=lambda item: item[0] == "note")
        }
    schema["properties"] = {
        "$schema": {"type": "string", "description": "Where an editor finds this schema."},
        "resolved": {
            "enum": list(RESOLVED_VERSIONS),
            "description": "Written by pixrs: the preset has been applied already.",
        },
    } | schema["properties"]
    return {"$schema": _Generator.schema_dialect} | schema | {"title": "pixrs lens file"}


def _with_short_forms(key: str, entry: dict[str, Any], required: bool) -> dict[str, Any]:
    if key == "cosmology":
        return {"anyOf": [entry, {"type": "string", "examples": ["Planck18"]}]}
    if key == "shear" and "anyOf" in entry:
        return entry | {"anyOf": [*entry["anyOf"], {"enum": [True, False, "off"]}]}
    if "$ref" in entry.get("items", ()):
        return entry | {"minItems": int(required), "maxItems": most_items(key)}
    return entry
