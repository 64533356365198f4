"""A stroke's inputs, as one record."""

import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Literal, Self, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from purcell_fast.arrays import Record
from purcell_fast.errors import InputError, named
from purcell_fast.gaits.curves import Curve
from purcell_fast.gaits.gait import Gait, GaitLike, curve_of, is_wave
from purcell_fast.gaits.wave import wave_on
from purcell_fast.inputs.axes import AXES
from purcell_fast.inputs.bodies import Given, gait_for, link_shares, with_waves
from purcell_fast.inputs.units import has_unit
from purcell_fast.inputs.values import as_choice, as_count, as_value, only_for_robots
from purcell_fast.measures import Measure
from purcell_fast.quantities import magnitude

MAX_STEPS = 2**20
_TORQUE = Measure("a torque in the model's own unit", "", "0.02")

Springs = Literal["both", "1", "2"]
SpringsLike = Springs | Literal[1, 2]
DriveName = Literal["angle", "torque"]


@dataclass(frozen=True)
class Settings:
    """The inputs that are the same for all strokes of a sweep."""

    steps: int | None = None
    # Both are None exactly when the joints follow the gait.
    springs: Springs | None = None
    drive: DriveName | None = None
    # Shares of the whole length, from back to front. They take the place of the axes links, eta and skew.
    link_lengths: tuple[float, ...] | None = None

    @classmethod
    def of(cls, given: Given) -> Self:
        steps = None if given.get("steps") is None else as_count("steps", given["steps"], 1, MAX_STEPS)
        springs, drive, lengths = given.get("springs"), _drive(given), link_shares(given)
        if drive == "torque" or given.get("stiffness") is not None:
            which = "both" if springs is None else str(springs)
            return cls(steps, as_choice("springs", which, get_args(Springs)), drive, lengths)
        if springs is not None:
            remedy = f"Add one, such as {named('stiffness', 0.03)}, or {named('drive', 'torque')} for no spring."
            raise InputError(f"{named('springs')} {springs}: the springs have no stiffness. {remedy}")
        return cls(steps, link_lengths=lengths)

    def with_each_drive(self, axes: Collection[str]) -> list[Self]:
        """All that a sweep over these axes may have had."""
        drives = [(springs, drive) for drive in get_args(DriveName) for springs in get_args(Springs)]
        return [replace(self, springs=s, drive=d) for s, d in (drives if "stiffness" in axes else [(None, None)])]

    def links(self, values: Mapping[str, ArrayLike]) -> int:
        """The most that any of these strokes has."""
        return len(self.link_lengths or ()) or int(np.max(values.get("links", 3), initial=3))

    @property
    def record(self) -> Record:
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}
        return {name: value for name, value in plain.items() if value is not None or name == "steps"}

    @property
    def sprung_joints(self) -> range:
        """Counted from 0."""
        return {None: range(0), "both": range(2), "1": range(1), "2": range(1, 2)}[self.springs]

    def question_waves(self, values: Mapping[str, ArrayLike]) -> None:
        links, waves = np.broadcast_arrays(values.get("links", self.links({})), values.get("waves", 0))
        for at in np.flatnonzero(waves > links / 2)[:1]:
            cause = f"{links.flat[at]:g} links can show at most {links.flat[at] / 2:g} wavelengths"
            effect = "More look like fewer, which may travel the other way"
            warnings.warn(f"{named('waves')} {waves.flat[at]:g}: {cause}. {effect}.", stacklevel=4)

    def check(self, values: Mapping[str, ArrayLike]) -> None:
        """Refuse values that are in range, but make no sense with these settings."""
        if (links := self.links(values)) > 3 and np.any(np.not_equal(values["aspect"], 1)):
            cause = "it stretches a gait in the plane of two joint angles"
            raise InputError(f"{named('aspect')} is for three links, and not for {links}: {cause}. Leave it out.")
        if links > 3 and self.drive:
            option = named("drive", "torque") if self.drive == "torque" else named("stiffness")
            raise InputError(f"{option}: springs and torques take a body of three links, and not one of {links}.")
        if self.drive == "angle" and not np.all(values["stiffness"]):
            raise InputError(
                f"{named('stiffness')} 0: with no spring, nothing moves the joint toward its commanded angle. "
                f"Give a positive stiffness, or {named('drive', 'torque')}."
            )


SETTINGS = tuple(field.name for field in fields(Settings))


def _drive(given: Given) -> DriveName:
    drive = given.get("drive")
    return cast(DriveName, as_choice("drive", "angle" if drive is None else drive, get_args(DriveName)))


def as_torque(parameter: str, given: object) -> object:
    """Refuse an angle where a torque drives the joints. What comes back has no unit, but is not yet checked."""
    for text in given if isinstance(given, list | tuple) else [given]:
        if isinstance(text, str) and re.search("(?i)deg|°", text):
            cause = f"with {named('drive', 'torque')} it is a torque, not an angle. Give a number, such as 0.02."
            raise InputError(f"{named(parameter)} {text}: {cause}")
        if isinstance(text, str) and has_unit(text):
            raise InputError(f"{named(parameter)} {text}: give a pure number, such as 0.02. {only_for_robots()}.")
    return magnitude(given, _TORQUE, named(parameter))


def axes_in_use(given: Given) -> dict[str, object]:
    """Return the axes that are given, with the others' defaults, in the table's order."""
    chosen = {name: spec.default if given.get(name) is None else given[name] for name, spec in AXES.items()}
    for name, spec in AXES.items():
        if spec.replaces and chosen[name] is not None:
            if given.get(spec.replaces) is not None:
                reason = f"a swimmer of given {name} has a {AXES[spec.replaces].symbol} of its own"
                raise InputError(f"{named(name)} excludes {named(spec.replaces)}: {reason}. Leave one out.")
            chosen[spec.replaces] = None
    if _drive(given) == "torque":
        chosen["stiffness"] = 0 if chosen["stiffness"] is None else chosen["stiffness"]
        chosen["eps"] = as_torque("eps", chosen["eps"])
    for name, spec in reversed(AXES.items()):
        if spec.required and name in given and all(given.get(each) is None for each in (name, *spec.implied_by)):
            instead = "".join(f", or {named(other)}" for other in spec.implied_by)
            raise InputError(f"{named(name)} is missing. Give it, as in {named(name, f'{spec.usual:.2g}')}{instead}.")
    return {name: axis for name, axis in chosen.items() if axis is not None}


@dataclass(frozen=True)
class Stroke:
    gait: Gait
    values: Mapping[str, float]  # by axis
    settings: Settings = Settings()

    @classmethod
    def of(cls, gait: GaitLike | None, given: Given) -> Self:
        chosen, settings = gait_for(gait, given), Settings.of(given)
        values = {name: as_value(name, value) for name, value in axes_in_use(with_waves(given, [chosen])).items()}
        settings.check(values)
        settings.question_waves(values)
        return cls(chosen, values, settings)

    @property
    def path(self) -> Gait:
        """The gait as this body's joints follow it. Only for the wave is that another."""
        if not is_wave(self.gait):
            return self.gait
        return wave_on(self.settings.links(self.values), self.values["waves"], self.gait.name)

    @property
    def curve(self) -> Curve:
        return curve_of(self.path)

    def at(self, **values: float) -> Self:
        return replace(self, values={**self.values, **values})

    def with_steps(self, steps: int | None) -> Self:
        return replace(self, settings=replace(self.settings, steps=steps))
