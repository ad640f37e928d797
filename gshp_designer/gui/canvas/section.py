"""A vertical section through the site: layers, zones, boreholes, wells and temperature."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QShowEvent

from gshp_designer.arrays import Floats
from gshp_designer.gui import theme
from gshp_designer.gui.canvas.map_view import MapState, MapView, Sampler
from gshp_designer.gui.canvas.viewport import draw_tag
from gshp_designer.gui.editors.ground import depth_of_interest
from gshp_designer.gui.models.edits import ON_PLAN, positions
from gshp_designer.project.axes import Axes
from gshp_designer.project.plot import Corners
from gshp_designer.results.telling import plume_corners

_IN_THE_PLANE = 0.5  # m


class SectionView(MapView):
    """The cut runs along `axis` (0 for x, 1 for y) through what is selected on the plan, or the most central one."""

    def __init__(self, state: MapState) -> None:
        super().__init__(state, None, is_plan=False)
        self.axis = 0
        self.setAccessibleName("Section")
        self.document.place_changed.connect(self.want_picture)

    def showEvent(self, event: QShowEvent) -> None:
        self.fit() if self.keeps_fitting else self.want_picture()

    def set_axis(self, axis: int) -> None:
        self.axis = axis
        self.fit()

    def through(self) -> Floats:
        place, project = self.document.place, self.document.project
        points = positions(project, "boreholes" if project.boreholes else "wells")
        middles = [np.mean(each.outline, axis=0) for each in (*project.ground.zones, *project.ground.patches)]
        points = points if len(points) else np.reshape(middles, (-1, 2))
        if place.group in ON_PLAN and place.rows:
            return np.asarray(positions(self.document.project, place.group)[place.rows[0]])
        return points[np.hypot(*(points - points.mean(axis=0)).T).argmin()] if len(points) else np.zeros(2)

    def contents(self) -> Floats:
        axes = Axes(self.document.project.boreholes)
        project, shown = self.document.project, self.state.mappable()
        points = [axes.top, axes.bottom, self.through()[None], positions(project, "wells")]
        points += [np.array(each.outline) for each in (*project.ground.zones, *project.ground.patches)]
        points += [plume_corners(shown.result)] if shown else []
        along = np.concatenate([each[:, self.axis] for each in points])
        margin = max(0.3 * np.ptp(along), 15)
        return np.array([(along.min() - margin, 0), (along.max() + margin, depth_of_interest(self.document.project))])

    def sampler(self) -> Sampler:
        through, along = self.through(), np.arange(2) == self.axis
        return lambda maps, snapshot, x, y: maps.section(
            snapshot, np.where(along, x[:, None], through), np.maximum(y, 0)
        )

    def places(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        east, north = np.where(np.arange(2) == self.axis, x[:, None], self.through()).T
        return east, north, np.maximum(y, 0)[:, None]

    def scale_depths(self) -> Floats:
        return np.linspace(0.1, 1, 10) * depth_of_interest(self.document.project)

    def describe(self, point: Floats) -> str:
        return f"{'xy'[self.axis]} {point[0]:z.2f} m   depth {point[1]:z.1f} m"

    def _row(self, depth: float) -> float:
        return float(np.clip(self.to_point(0, depth).y(), -10, self.height() + 10))

    def draw(self, painter: QPainter) -> None:
        project, across = self.document.project, self.through()[1 - self.axis]
        rows = [*map(self._row, project.ground.layer_tops), self.height() + 10.0]
        painter.fillRect(QRectF(0, -10, self.width(), rows[0] + 10), theme.background())
        for position, layer in enumerate(project.ground.layers):
            band = QRectF(0, rows[position], self.width(), rows[position + 1] - rows[position])
            if self.picture is None:
                painter.fillRect(band, theme.layer_colour(position))
            painter.setPen(QPen(theme.ink(150), 1, Qt.PenStyle.DashLine if position else Qt.PenStyle.SolidLine))
            painter.drawLine(band.topLeft(), band.topRight())
            if band.height() > 14:
                painter.setPen(theme.ink())
                painter.drawText(band.topLeft() + QPointF(44, 13), layer.name[:30])
        self._draw_zones(painter, across)
        self.draw_grid(painter)
        self._draw_water(painter, across)
        selected = set(self.document.selected("boreholes"))
        axes = Axes(project.boreholes)
        for row, (borehole, top, foot) in enumerate(zip(project.boreholes, axes.top, axes.bottom, strict=True)):
            low, high = sorted(end[1 - self.axis] - across for end in (top, foot))
            cut = max(-low, high) < _IN_THE_PLANE
            if self.picture is None or (low < _IN_THE_PLANE and high > -_IN_THE_PLANE):
                colour = theme.accent() if row in selected else theme.ink(255 if cut else 60)
                painter.setPen(QPen(colour, 1.5, Qt.PenStyle.SolidLine if borehole.enabled else Qt.PenStyle.DotLine))
                painter.drawLine(*(self.to_point(end[self.axis], end[2]) for end in (top, foot)))
        draw_tag(
            painter, QPointF(self.width() - 4, 4), f"Depth in m, at {'yx'[self.axis]} = {across:z.10g} m", right=True
        )

    def _cuts(self, outline: Corners, across: float) -> Floats:
        """Where the section enters and leaves an outline, as [stretch, 2]."""
        starts = np.array(outline)[:, :: -1 if self.axis else 1]
        ends = np.roll(starts, 1, axis=0)
        crosses = (starts[:, 1] > across) != (ends[:, 1] > across)
        (x0, y0), (x1, y1) = starts[crosses].T, ends[crosses].T
        return np.sort(x0 + (x1 - x0) * (across - y0) / (y1 - y0)).reshape(-1, 2)

    def _draw_zones(self, painter: QPainter, across: float) -> None:
        ground = self.document.project.ground
        for row, patch in enumerate(ground.patches):
            for left, right in self._cuts(patch.outline, across):
                colour = theme.accent() if row in self.document.selected("patches") else theme.ink(200)
                painter.fillRect(QRectF(self.to_point(left, 0) - QPointF(0, 5), self.to_point(right, 0)), colour)
        for row, zone in enumerate(ground.zones):
            for left, right in self._cuts(zone.outline, across):
                box = QRectF(self.to_point(left, zone.top), self.to_point(right, zone.bottom))
                painter.setPen(QPen(theme.accent() if row in self.document.selected("zones") else theme.ink(200), 1))
                painter.setBrush(
                    theme.with_alpha(theme.layer_colour(len(ground.layers) + row), 0 if self.picture else 255)
                )
                painter.drawRect(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, zone.name[:24])

    def _draw_water(self, painter: QPainter, across: float) -> None:
        project, blue = self.document.project, theme.scenario_colour(0)
        if project.groundwater:
            row = self._row(project.groundwater.water_table_depth)
            painter.setPen(QPen(blue, 1.2, Qt.PenStyle.DashDotLine))
            painter.drawLine(QPointF(0, row), QPointF(self.width(), row))
            painter.drawText(QPointF(self.width() - 190, row - 3), "▽ Natural head")
        for row, (well, point) in enumerate(zip(project.wells, positions(project, "wells"), strict=True)):
            is_cut = abs(point[1 - self.axis] - across) < _IN_THE_PLANE
            colour = theme.accent() if row in self.document.selected("wells") else theme.ink(255 if is_cut else 70)
            head, top, foot = (self.to_point(point[self.axis], z) for z in (0, well.screen_top, well.screen_bottom))
            painter.setPen(QPen(colour, 1.2))
            painter.drawLine(head, foot)
            painter.drawText(head + QPointF(4, -4), well.name[:20] * bool(is_cut))
            screen = QPen(colour, 6, c=Qt.PenCapStyle.FlatCap)
            screen.setDashPattern([0.3, 0.4])
            painter.setPen(screen)
            painter.drawLine(top, foot)
