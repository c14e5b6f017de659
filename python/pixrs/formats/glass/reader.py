"""GLASS input as a spec, in pixrs's units and with GLASS's defaults spelt out.

GLASS is Coles, Read & Saha (2014), MNRAS 445, 2181. Its κ, shear and masses are for a source with
D_S/D_LS = 1, and those of pixrs for a lens's first source.
"""

import math
from pathlib import Path
from typing import Any

from pixrs.formats.glass.commands import EXACT_PRIORS, Commands, Lens, Source, Stars
from pixrs.formats.glass.script import Script
from pixrs.formats.glass.stars import read_densities
from pixrs.formats.glass.syntax import parse
from pixrs.specification.cosmology import H0_TIMES_HUBBLE_TIME, Cosmology
from pixrs.specification.limits import MAX_REDSHIFT
from pixrs.specification.problems import KeyPath, Problems
from pixrs.specification.resolution import ASSUMED_H0
from pixrs.specification.types import Priors, Spec
from pixrs.specification.validation import build
from pixrs.support.decoding import Content
from pixrs.support.text import listing, shown

_USUAL = Priors.derived()  # GLASS's cone, smoothing factor and image limits are pixrs's too.


def translated(content: Content) -> Spec:
    problems = Problems(content.name)
    script = Script(content.path.name if content.path else "", problems)
    commands = Commands(lambda: script.line)
    script.run(parse(content.text, problems), commands.table())
    if not commands.lenses:
        problems.stop(f"line {script.line}", "the script ends before any globject('name')")
    translation = _Translation(commands, content.path, problems)
    return build(Spec, translation.spec(), problems, translation.lines.get)


class _Translation:
    def __init__(self, commands: Commands, path: Path | None, problems: Problems) -> None:
        self.commands, self.problems = commands, problems
        self.folder = path.parent if path else Path()
        self.priors = commands.defaults | commands.included
        self.caveats, self.notes = list(commands.caveats), list[str]()
        self.lines: dict[KeyPath, str] = {}
        densities = dict(zip(("omega_m", "omega_lambda"), commands.densities, strict=True))
        self.cosmology = build(Cosmology, densities, problems)
        self.hubble = commands.hubble
        if self.hubble and not self.is_on("hubble_constant", "H0 or Hubble time"):
            self.hubble = None

    def is_on(self, prior: str, setting: str) -> bool:
        """Whether a setting that the script states has the prior that gives it effect."""
        if prior not in self.priors:
            self.caveats.append(
                f"The file's {setting} has no effect, here as in GLASS, since the prior "
                f"'{prior}' is not included."
            )
        return prior in self.priors

    def require(self, prior: str, setting: str) -> None:
        """For a setting that GLASS refuses without its prior."""
        if prior not in self.priors:
            self.caveats.append(
                f"GLASS refuses {setting} without the prior '{prior}'; it was used."
            )

    @property
    def h0_range(self) -> tuple[float, float] | None:
        if not self.hubble:
            return None
        key, (low, high) = self.hubble
        return (
            (low, high)
            if key == "h0"
            else (H0_TIMES_HUBBLE_TIME / high, H0_TIMES_HUBBLE_TIME / low)
        )

    def spec(self) -> dict[str, Any]:
        commands = self.commands
        keys: dict[str, Any] = {"sampler": "uniform", "models": commands.models}
        keys |= {"seed": commands.seed, "cosmology": self.cosmology.to_dict()}
        if self.hubble:
            key, (low, high) = self.hubble
            keys[key] = low if low == high else [low, high]
        keys["lenses"] = [self.lens(lens, ("lenses", i)) for i, lens in enumerate(commands.lenses)]
        self.name_other_priors()
        note = " ".join(dict.fromkeys(self.notes)) or None
        keys |= {"note": note, "caveats": list(dict.fromkeys(self.caveats)) or None}
        return {key: value for key, value in keys.items() if value is not None}

    def name_other_priors(self) -> None:
        say, h0 = self.caveats.append, self.h0_range
        if self.commands.has_defaults:
            say("GLASS's default priors on parity and on a convex profile have no equal in pixrs.")
        if "lens_eq" not in self.priors:
            say("The prior 'lens_eq' is not included, but pixrs always keeps the lens equation.")
        if "time_delay" not in self.priors:
            say("Without the prior 'time_delay' no delay applies; pixrs keeps the arrival order.")
        if (
            self.commands.lenses[1:]
            and "shared_h" not in self.priors
            and not (h0 and h0[0] == h0[1])
        ):
            say("Without the prior 'shared_h' GLASS gives each lens its own H0; here they share.")
        for name in sorted(self.priors - {*EXACT_PRIORS, "min_kappa_leier_grid"}):
            if name == "PLsmoothness3":
                say(
                    'GLASS\'s PLsmoothness3 became "smoothing": "paper", which is a little looser '
                    "at the rim of the map."
                )
            elif "smoothness" in name or "gradient" in name:
                nearest = "smoothing" if "smoothness" in name else "gradient_cone"
                say(f'GLASS\'s prior {shown(name)} has no exact equal, and became "{nearest}".')
            else:
                say(f"GLASS's prior {shown(name)} has no equal in pixrs, and was left out.")

    def lens(self, lens: Lens, path: KeyPath) -> dict[str, Any]:
        place = self.lines[path] = f"line {lens.line}"
        needed = {"zlens": lens.z, "pixrad": lens.pixrad, "source": lens.sources or None}
        if lens.z is None or lens.pixrad is None or not lens.sources:
            lacking = listing(f"{name}(…)" for name, value in needed.items() if value is None)
            self.problems.stop(place, f"the lens {shown(lens.name)} lacks {lacking}")
        first = lens.sources[0]
        if not 0 < lens.z < first.z - 1e-6 < MAX_REDSHIFT:
            fault = f"the source (z = {first.z:g}) must lie behind the lens (zlens = {lens.z:g})"
            self.problems.stop(f"line {first.line}", fault)
        ratio = self.cosmology.distance_ratio(lens.z, first.z)

        keys: dict[str, Any] = {"name": lens.name, "z_lens": lens.z, "pixrad": lens.pixrad}
        keys |= {"maprad": self.maprad(lens, lens.pixrad), "symmetric": lens.symmetric}
        keys |= {"shear": {"max": lens.shear / ratio} if lens.shear else None}
        if lens.shear:
            self.require("external_shear", "shear")
        keys |= self.masses(lens, ratio) | {"priors": self.lens_priors(lens, ratio)}
        if lens.stars:
            keys["stellar_map"] = self.stellar_map(lens, lens.stars)
        keys["sources"] = [
            self.source(s, (*path, "sources", i)) for i, s in enumerate(lens.sources)
        ]
        return keys

    def arcseconds(self, lens: Lens, length: float, units: str) -> float:
        if units == "arcsec":
            return length
        h0 = self.h0_range
        if not h0 or h0[0] != h0[1]:
            fault = "a length in kpc needs one fixed hubble_constant or hubble_time, and its prior"
            self.problems.stop(f"line {lens.line}", fault)
        return length / self.cosmology.kpc_per_arcsec(lens.z or 0, h0[0])

    def maprad(self, lens: Lens, pixrad: float) -> float:
        if lens.maprad is not None:
            return self.arcseconds(lens, lens.maprad, lens.maprad_units)
        radii = [
            (parity != "max", math.hypot(*image))
            for source in lens.sources
            for image, parity in zip(source.images, source.parities, strict=True)
        ]
        self.caveats.append(
            "No maprad is stated, so it is GLASS's default of September 2018: the farthest image's "
            "radius times pixrad/(pixrad − 1). From 2013 until then it was pixrad/(pixrad − 4)."
        )
        return max(radii)[1] * pixrad / max(pixrad - 1, 1)

    def masses(self, lens: Lens, ratio: float) -> dict[str, list[Any]]:
        keys: dict[str, list[Any]] = {}
        for mass, bounds in lens.masses:
            self.require("external_mass", "external_mass")
            if mass.power not in (0, 1):
                self.caveats.append("GLASS's PowerLawMass has no equal in pixrs, and was left out.")
                continue
            radii = [(end / (math.pi * ratio)) ** (1 if mass.power else 0.5) for end in bounds]
            found = {"x": mass.x, "y": mass.y, "einstein_radius": radii}
            kind = "isothermal_spheres" if mass.power else "point_masses"
            keys.setdefault(kind, []).append(found | ({"name": mass.name} if mass.name else {}))
            if mass.power:
                self.caveats.append(
                    "GLASS overlooks the range of an Isothermal; pixrs keeps to it."
                )
            elif "magnification" in self.priors:
                self.caveats.append(
                    "A PointMass counts in the magnification prior here; in GLASS it does not."
                )
        return keys

    def lens_priors(self, lens: Lens, ratio: float) -> dict[str, Any]:
        has_cone = any("gradient" in name for name in self.priors)
        has_smoothing = any("smoothness" in name for name in self.priors)
        if lens.gradient is not None and not has_cone:
            self.is_on("J3gradient", "local_gradient")
        if lens.smooth and not has_smoothing:
            self.is_on("PLsmoothness3", "smooth")
        cone = _USUAL.gradient_cone if lens.gradient is None else lens.gradient
        keys: dict[str, Any] = {"gradient_cone": cone if has_cone else None, "smoothing": None}
        if has_smoothing:
            factor, center = lens.smooth or (_USUAL.smoothing_factor, True)
            keys |= {"smoothing": "paper", "smoothing_factor": factor, "smooth_center": center}
        for key in ("elongation", "max_skew"):
            keys[key] = getattr(_USUAL, key) if "magnification" in self.priors else None
        if lens.min_kappa is not None:
            keys["min_kappa"] = lens.min_kappa / ratio
        return keys | self.slopes(lens)

    def slopes(self, lens: Lens) -> dict[str, Any]:
        if not lens.steepness:
            return {"min_steepness": None}
        self.require("profile_steepness", "steepness")
        low, high = lens.steepness
        if low and low != high:
            self.notes.append(
                f'GLASS does not use the {low:g} of steepness as a slope, so "min_steepness" is 0.'
            )
        if high is None:
            return {"min_steepness": 0.0}
        if low != high:
            self.caveats.append(
                'The upper end of steepness became "ring_slope", which limits the centre too.'
            )
        return {"min_steepness": 0.0, "ring_slope": [0.0, 0.0 if low == high else high]}

    def stellar_map(self, lens: Lens, stars: Stars) -> dict[str, Any]:
        try:
            densities = read_densities(self.folder / stars.file)
        except ValueError as error:
            self.problems.stop(f"line {stars.line}", str(error))
        size = self.arcseconds(lens, stars.size, stars.units) / len(densities)
        h0 = self.h0_range[1] if self.h0_range else ASSUMED_H0
        scale = [max(1 - abs(stars.error), 0), 1 + abs(stars.error)]
        self.caveats.append(
            f'GLASS\'s leier_grid became "stellar_map", at H0 = {h0:.4g} and with a scale of '
            f"{scale[0]:g} to {scale[1]:g}. That is a floor under the total mass, to which the "
            "priors apply; in GLASS they apply to the dark matter alone."
        )
        masses = densities * stars.scale * size**2
        return {
            "values": masses,
            "unit": "solar_masses",
            "pixel_size": size,
            "h0": h0,
            "scale": scale,
        }

    def source(self, source: Source, path: KeyPath) -> dict[str, Any]:
        self.lines[path] = f"line {source.line}"
        images = [
            {"x": x, "y": y} | ({"parity": parity} if parity else {})
            for (x, y), parity in zip(source.images, source.parities, strict=True)
        ]
        delays = []
        for (first, second), (low, high) in source.delays.items():
            is_only_order = second == first + 1 and (low, high) == (0, math.inf)
            if "time_delay" in self.priors and not is_only_order:
                ends = [end if math.isfinite(end) else None for end in (low, high)]
                days = low if low == high else ends
                delays.append({"from": str(first + 1), "to": str(second + 1), "days": days})
        keys = {"z": source.z, "images": images} | ({"delays": delays} if delays else {})
        if source.position:
            self.require("source_position", "position")
            x, y, reach = source.position
            keys["position"] = {"x": [x - reach, x + reach], "y": [y - reach, y + reach]}
            if not reach:
                self.caveats.append("A position without a tolerance pins another point in GLASS.")
        return keys
