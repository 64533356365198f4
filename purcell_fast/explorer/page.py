"""One open page: its panels, and what each action of the user sets going."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np
import pandas as pd
from bokeh.document import Document

from purcell_fast.design.search import Goal, optimize_gait
from purcell_fast.errors import InputError
from purcell_fast.explorer.controls import Controls
from purcell_fast.explorer.corners import corners_of, drawn_gait
from purcell_fast.explorer.downloads import Download
from purcell_fast.explorer.file_panel import FilePanel
from purcell_fast.explorer.jobs import Job, JobQueue, Message, Update, listening
from purcell_fast.explorer.layers import Layers
from purcell_fast.explorer.map_panel import MapPanel
from purcell_fast.explorer.motion import Motion, backdrop_of
from purcell_fast.explorer.notices import COMPUTING, Notices
from purcell_fast.explorer.parts import asset, button
from purcell_fast.explorer.plane_panel import Edit, PlanePanel, reach_for
from purcell_fast.explorer.swimmer_panel import POOL_SHAPE, SwimmerPanel
from purcell_fast.explorer.view import Scene, View
from purcell_fast.gaits.gait import Gait, how_read
from purcell_fast.inputs.values import as_choice

# The shell commands that remake a scene. Only the command line knows how it spells them.
Commands = Callable[[Scene], str]

# All but the map's image waits until a slider has rested this many seconds.
_REST = 0.15


class Page:
    def __init__(self, document: Document, commands: Commands) -> None:
        self._document, self._commands, self._closed = document, commands, False
        self._notices = Notices()
        self._controls = Controls(self._refresh)
        self._map = MapPanel(self._refresh, self._pick)
        self._swimmer = SwimmerPanel(document, self._notices.status, self._refresh)
        self._plane = PlanePanel(self._swimmer.path, self._swimmer.now, self._edit)
        self._files = FilePanel(self._load, self._save)
        topics = ("image", "details", "swimmer", "gait", "download")
        self._queues = {topic: JobQueue(self._deliver, partial(self._notices.finish, topic)) for topic in topics}
        self._scene = Scene(self._controls.view(), "", *self._swimmer.point())
        self._whole: tuple[View, pd.DataFrame] | None = None
        self._wanted: list[tuple[Callable[[Scene], Download], Scene]] = []

        panels = (self._notices, self._controls, self._map, self._swimmer, self._plane, self._files)
        best = button("optimize", "Find the best gait", self._optimize)
        with document.models.freeze():
            for root in [best, *(root for panel in panels for root in panel.roots())]:
                document.add_root(root)
        document.title = "Purcell's swimmer"
        # As text, the template extends Bokeh's own.
        document.template = asset("page.html")  # type: ignore[assignment]
        document.template_variables.update(style=asset("page.css"), pool_shape=POOL_SHAPE)
        document.on_session_destroyed(lambda context: self._close())
        self._refresh()

    def _close(self) -> None:
        self._closed = True
        for queue in self._queues.values():
            queue.cancel()

    def _deliver(self, update: Update) -> None:
        def apply() -> None:
            # Held, the changes reach the browser together, and it draws once.
            self._document.hold("combine")
            try:
                update()
            finally:
                self._document.unhold()

        if not self._closed:
            self._document.add_next_tick_callback(apply)

    def _start(self, topic: str, job: Job, doing: str, quiet: float = 0) -> None:
        self._notices.begin(topic, doing)
        self._queues[topic].submit(job, quiet)

    def _refresh(self, dragging: bool = False) -> None:
        """Take the scene from the widgets. If they hold a bad value, the last good scene stays."""
        with listening() as heard:
            view, old = self._controls.view(), self._scene
            eps = view.axes()[1]
            if view.by_torque != old.view.by_torque or (view.by_torque and view.eps != old.view.eps):
                # The old eps was of another kind or size.
                self._swimmer.move_to(old.eta, (eps[0] + eps[-1]) / 2)
            self._scene = scene = Scene(view, self._map.column, *self._swimmer.point())
            if view.gait != old.view.gait:
                self._notices.forget("gait")
            self._map.mark(scene.eta, scene.eps)
            if not dragging:
                self._plane.place(corners_of(scene))
            if (view, scene.column) != (old.view, old.column):
                self._queues["details"].cancel()
                self._start("image", self._image(view, scene.column), COMPUTING)
                self._notices.finish("details", [])
            if scene != old:
                rest = _REST if view != old.view else 0
                self._start("swimmer", self._motion(scene), COMPUTING, rest)
        self._notices.finish("values", heard)

    def _shows(self, view: View, column: str) -> bool:
        return (view, column) == (self._scene.view, self._scene.column)

    def _image(self, view: View, column: str) -> Job:
        known = self._whole[1] if self._whole and self._whole[0] == view else None
        is_whole = known is not None or not view.is_slow
        table = known if known is not None else view.table() if is_whole else view.coarse_table()
        layers = Layers.of(view, table, column)

        def show() -> None:
            self._map.show(layers, view.by_torque)
            # Only now, since each change repaints the page, and the image is what a slider waits for.
            self._map.drop_details()
            if self._shows(view, column):
                self._start("details", self._details(view, layers, is_whole), "Adding lines and optima", _REST)

        yield show

    def _details(self, view: View, layers: Layers, is_whole: bool) -> Job:
        column = layers.column

        def if_current(update: Update) -> Update:
            return lambda: self._shows(view, column) and update()

        if not is_whole:
            strips = []
            for strip, share in view.strips():
                strips.append(strip)
                yield if_current(partial(self._notices.begin, "details", f"Refining the map: {share:.0%}"))
            layers = Layers.of(view, view.joined(strips), column)
            yield if_current(partial(self._map.show, layers, view.by_torque))
        self._whole = view, layers.table
        yield if_current(partial(self._map.show_details, layers.contours(), layers.rows()))
        yield if_current(partial(self._map.show_reversal, layers.reversal()))
        yield if_current(partial(self._map.show_optima, layers.optima()))

    def _motion(self, scene: Scene) -> Job:
        yield partial(self._files.show_command, self._commands(scene), scene)
        reach = reach_for(np.abs(corners_of(scene)).max())
        try:
            motion = Motion.of(scene)
        except Exception:
            yield self._swimmer.show_nothing
            raise
        yield partial(self._swimmer.show, motion)
        reach = max(reach, reach_for(motion.reach))
        yield partial(self._plane.show, backdrop_of(scene, reach), reach)

    def _pick(self, eta: float, eps: float) -> None:
        self._swimmer.move_to(eta, eps)
        self._refresh()

    def _edit(self, edit: Edit, dragging: bool) -> None:
        with listening() as heard:
            try:
                self._controls.offer("drawn", drawn_gait(self._scene, edit(self._plane.corners)))
            except InputError:
                self._plane.place(corners_of(self._scene))
                raise
            self._refresh(dragging)
        self._notices.finish("drawing", heard)

    def _adopt(self, slot: str, gait: Gait, eta: float | None, note: str) -> None:
        """Show a gait as it is written, which is at eps = 1."""
        self._controls.offer(slot, gait, as_written=True)
        if not self._scene.view.by_torque:
            self._swimmer.move_to(self._scene.eta if eta is None else eta, 1)
        self._refresh()
        self._notices.note("gait", Message("note", note))

    def _load(self, read: Callable[[], Gait]) -> None:
        def job() -> Job:
            gait = read()
            yield partial(self._adopt, f"file {gait.name}", gait, None, f"Read “{gait.name}”: {how_read(gait)}.")

        self._start("gait", job(), "Reading the file")

    def _optimize(self) -> None:
        scene = self._scene

        def job() -> Job:
            found = optimize_gait(as_choice("objective", scene.column, get_args(Goal)), **scene.view.fluid)
            note = f"This is the best gait found for {scene.column}, at η = {found.eta:.4g} and ε = 1."
            if not scene.view.model.follows_gait:
                note += " It was sought for joints that follow it exactly, not for these."
            if not found.converged:
                note += " The search did not converge."
            yield partial(self._adopt, f"best {scene.column}", found.gait, found.eta, note)

        self._start("gait", job(), f"Seeking the best gait for {scene.column}")

    def _save(self, make: Callable[[Scene], Download]) -> None:
        self._wanted.append((make, self._scene))

        def job() -> Job:
            # Unlike a map, a file that was asked for never grows stale. So each job makes all that are waiting.
            while self._wanted:
                make, scene = self._wanted.pop(0)
                yield partial(self._files.send, make(scene))

        self._start("download", job(), "Making the file")
