"""Options that several commands share."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from purcell_fast.errors import InputError
from purcell_fast.inputs.axes import AS_TYPED, AXES

Command = Callable[..., None]


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
GAIT_HELP = "square, circle, flap, wave, or the path of a gait file."

Output = Annotated[Format, Option("--format", case_sensitive=False, help="How results are printed.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Result = Annotated[Path, Argument(metavar="PATH", help="A result of grid or run.", readable=False)]
Objectives = Annotated[
    list[str] | None,
    Option(
        "--objective",
        metavar="NAME",
        help="displacement, efficiency, rotation, torque-speed or becker-speed. Repeatable; by default the first two.",
    ),
]
OneGait = Annotated[str, Option("--gait", metavar="GAIT", help=GAIT_HELP)]

_SETTINGS = {
    "link_lengths": ("A,B,C,...", "Each link's length from back to front, in place of links, eta and skew.", str),
    "springs": ("both|1|2", "Which joints are sprung; the other follows the gait. By default both.", str),
    "drive": ("angle|torque", "What the gait commands: the springs' rest angles (default), or the torques.", str),
    "steps": ("N", "RK4 steps a cycle. By default enough for about 1e-7.", int),
}
_READING = {
    "columns": ("A,B", "A gait file's angles, by name, path or position."),
    "zero": ("V[,V...]", "What a straight joint reads in a gait or servo file, or mean."),
    "unit": ("V[,V...]", "The angle that one unit of such a file is, as in 0.088deg."),
}
_TRACKING: dict[str, tuple[str, str, type]] = {
    "fps": ("HZ", "Frames a second, for a file without times.", str),
    "track": ("ID", "Which of several animals to take.", str),
    "head": ("first|last", "Which end is the head. By default as the file says, or where the waves start.", str),
    "begin": ("S", "Leave out the frames before this time, in seconds.", str),
    "end": ("S", "Leave out the frames after this time.", str),
    "columns": ("A,B,...", "The arrays of x and y, the body parts from tip to tip, or the joints' angles.", str),
    "points": ("N", "How many points a frame has, where the arrays could lie either way.", int),
    "min_likelihood": ("P", "A point with a lower likelihood or score counts as missing. By default 0.5.", str),
    "length": ("L", "The body's length, for a log of angles with x and y: in their unit, or as 15cm.", str),
    "zero": ("V[,V...]", "What a straight joint reads in a log of angles, or mean.", str),
    "unit": ("V[,V...]", "The angle that one unit of such a log is, as in 0.088deg.", str),
}
RECORDING = (*_TRACKING, "degrees")
# Where an option means something else for a recording.
_FOR_RECORDINGS = {
    "drag_ratio": "Drag across a link over drag along it. By default it is fitted, or 2 without tracked places.",
    "links": "How many links: one more than a log's joints (by default 3), or how many to cut a centreline into.",
}
_DEGREES = Option("--degrees/--radians", help="The unit of angles in files that state none.", show_default=False)
_OF_THE_BODY = ("links", "skew", "payload", "link_lengths")
_ROBOT = {
    "length": ("M", "A robot's whole length, in metres or as 2mm. Allows --slenderness auto."),
    "radius": ("M", "Its links' radius, in metres or as 20um."),
    "viscosity": ("PA_S", "The fluid's viscosity, in Pa s or as 50cP. With --density also as 50cSt."),
    "density": ("KG_M3", "The fluid's density, for the Reynolds number. By default 1000 kg/m^3."),
    "frequency": ("HZ", "Cycles a second. Or give limits, or a gait with times in seconds."),
    "max_power": ("W", "The most power of all joints together, in W or as 3uW."),
    "max_torque": ("N_M", "The most torque at a joint, in N m or as 4nN*m."),
    "max_rate": ("RAD_S", "The fastest a joint turns, in rad/s or as 90deg/s."),
    "stall_torque": ("N_M", "A motor's torque at rest, in N m or as 2.2kg*cm. It falls in a line with the rate."),
    "no_load_rate": ("RAD_S", "That motor's rate with no load, in rad/s or as 0.12s/60deg or 55rpm."),
    "max_reynolds": ("RE", "The greatest Reynolds number. The model holds below about 1."),
}

# The library's names that the command line spells otherwise.
_RESPELT = {"path": "--out", "exact_series": "--exact", "series": "--eta", "plot_stroke": "`stroke --plot`"}


def as_flag(parameter: str, value: object) -> str:
    flag = _RESPELT.get(parameter, f"--{parameter.replace('_', '-')}")
    if (parameter, value) == ("degrees", False):
        return "--radians"
    return flag if value is None or value is True else f"{flag} {value}"


def given(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that were given, as keywords for a library function, which checks them and has the defaults."""
    return {name: value for name, value in options.items() if value is not None}


def _with_options(
    first: Sequence[inspect.Parameter], last: Sequence[inspect.Parameter]
) -> Callable[[Command], Command]:
    """Give a command more options, before and after its own. They reach it as its `**keywords`."""

    def decorate(command: Command) -> Command:
        own = (each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD)
        parameters = [*first, *(each.replace(kind=each.KEYWORD_ONLY) for each in own), *last]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def _parameter(name: str, kind: type, option: object, required: bool = False) -> inspect.Parameter:
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    default = inspect.Parameter.empty if required else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _option(name: str, metavar: str, text: str, kind: type = str, required: bool = False) -> inspect.Parameter:
    return _parameter(name, kind, Option(metavar=metavar, help=text), required)


def with_inputs(metavar: str, *names: str, of_recording: bool = False) -> Callable[[Command], Command]:
    """An option for each of these axes and settings, by default all."""
    names = names or (*AS_TYPED, *_SETTINGS)
    implied = set(names)

    def option(name: str) -> inspect.Parameter:
        if (spec := AXES.get(name)) is None:
            return _option(name, *_SETTINGS[name])
        if of_recording and name in _FOR_RECORDINGS:
            return _option(name, metavar, _FOR_RECORDINGS[name])
        default = f"  [default: {spec.default}]" if spec.default else ""
        return _option(name, metavar, spec.help + default, str, spec.required and implied.isdisjoint(spec.implied_by))

    return _with_options([option(name) for name in names], [])


with_robot = _with_options([], [_option(name, *said) for name, said in _ROBOT.items()])
with_reading = _with_options(
    [], [_parameter("degrees", bool, _DEGREES), *(_option(name, *said) for name, said in _READING.items())]
)
with_recording = _with_options(
    [], [*(_option(name, *said) for name, said in _TRACKING.items()), _parameter("degrees", bool, _DEGREES)]
)
# A command that knows only Purcell's body takes these too, so that it can say so.
with_hidden_body = _with_options([], [_parameter(name, str, Option(hidden=True)) for name in _OF_THE_BODY])


def for_purcells_body(options: Mapping[str, object], what: str) -> dict[str, Any]:
    """The given options, without those for reading files. Any that describes another body is refused."""
    for name in (name for name in _OF_THE_BODY if options[name] is not None):
        cause = "is known only for Purcell's body: three links with equal ends, and no payload"
        raise InputError(f"{as_flag(name, None)}: {what} {cause}. Use `grid` or `stroke` for any other.")
    return {name: value for name, value in given(options).items() if name not in ("degrees", *_READING)}
