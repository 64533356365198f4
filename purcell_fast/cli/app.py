"""The command line's entry: its commands, and how each way of failing ends."""

import functools
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from purcell_fast.cli import explore, export, figures, optimize, queries, recordings, series, stroke, sweeps
from purcell_fast.cli.options import as_flag
from purcell_fast.context import holding
from purcell_fast.errors import InputError, RunError, notices, spelling
from purcell_fast.text import printable
from purcell_fast.version import __version__

_INTERRUPTED = 130
# After Ctrl-C, how long clean-up may take. Working folders survive a hard stop.
_GRACE_SECONDS = 0.8
_interrupted = threading.Event()

app = typer.Typer(
    name="purcell-fast",
    help="Explore Purcell's three-link microswimmer. Start with: purcell-fast grid --eta 0:1:200 --eps 0:3:300",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"purcell-fast {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _say(kind: str, message: object) -> None:
    from purcell_fast.runner.progress import make_room

    make_room()
    print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**options: object) -> None:
        from purcell_fast.runner.progress import signs_of_life

        notices.disabled = bool(options.get("quiet"))
        # The explorer runs until it is stopped, and its page shows the progress.
        is_silent = notices.disabled or command is explore.explore
        watched = nullcontext() if is_silent else signs_of_life(command.__name__)
        try:
            with holding(spelling, as_flag), warnings.catch_warnings(), watched:
                warnings.showwarning = lambda message, *details, **more: _say("Warning", message)
                command(**options)
                sys.stdout.flush()
        except BaseException as error:
            # Ctrl-C inside a compiler or an extension module may surface as any exception.
            if isinstance(error, KeyboardInterrupt) or _interrupted.is_set():
                resumes = " A sweep carries on where it stopped if you run it again."
                print("Interrupted." + resumes * (command in (sweeps.grid, sweeps.run)), file=sys.stderr)
                raise typer.Exit(_INTERRUPTED) from None
            expected = isinstance(error, InputError | RunError | OSError | MemoryError)
            if not expected or isinstance(error, BrokenPipeError):
                raise
            _say("Error", str(error) or "Out of memory.")
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    return run


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = [argument.partition("=")[0] for argument in args]
        for option in self.params:
            if not option.multiple and (name := option.opts[0]).startswith("--") and typed.count(name) > 1:
                _say("Warning", f"{name} is given more than once, and only the last counts. An axis takes a list: 1,2.")
        return super().parse_args(ctx, args)


for _command in (
    sweeps.grid,
    sweeps.run,
    queries.info,
    queries.optima,
    queries.curve,
    export.export,
    figures.plot,
    stroke.stroke,
    recordings.replay,
    recordings.cycle,
    series.series,
    optimize.optimize,
    figures.curvature,
    figures.paper,
    explore.explore,
):
    app.command(cls=_Command)(_reporting(_command))


def _on_interrupt(number: int, frame: object) -> None:
    # Python swallows a KeyboardInterrupt that lands in a callback, and compiling is full of those.
    _interrupted.set()
    deadline = threading.Timer(_GRACE_SECONDS, os._exit, [_INTERRUPTED])
    deadline.daemon = True
    deadline.start()
    raise KeyboardInterrupt


def _on_swallowed(error: "sys.UnraisableHookArgs") -> None:
    """A swallowed interrupt is no fault to print: its deadline ends the command."""
    if not isinstance(error.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(error)


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_interrupt)
        sys.unraisablehook = _on_swallowed
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    os.environ["MPLBACKEND"] = "agg"
    # Importing Numba makes so many lasting objects that collecting among them takes a tenth of a short run.
    gc.set_threshold(200_000)
    # Typer would build every command's options, which takes as long as an everyday sweep.
    chosen = [each for each in app.registered_commands if each.callback and [each.callback.__name__] == sys.argv[1:2]]
    app.registered_commands = chosen or app.registered_commands
    try:
        app()
    finally:
        gc.freeze()
        if _interrupted.is_set():
            # After Ctrl-C inside an `exec`, as during imports, Python would end by the signal and not with our code.
            sys.stderr.flush()
            os._exit(_INTERRUPTED)
