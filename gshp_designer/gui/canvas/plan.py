"""The plan: the plot, boreholes, wells, probes and groundwater flow over the temperature at one depth."""

import math

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from gshp_designer.arrays import Floats
from gshp_designer.exchange import units
from gshp_designer.gui import theme
from gshp_designer.gui.canvas.map_view import MapState, MapView, Sampler
from gshp_designer.gui.canvas.underlay import Underlay
from gshp_designer.gui.canvas.viewport import draw_tag, round_length
from gshp_designer.gui.canvas.water_drawing import FlowLines, WaterPainter
from gshp_designer.gui.models.edits import ON_PLAN, outlines_of, positions
from gshp_designer.physics.geotherm import layer_at
from gshp_designer.project.axes import Axes, overlapping_pairs
from gshp_designer.project.dates import DAY
from gshp_designer.project.model import Project
from gshp_designer.results.telling import plume_corners

_MOST_LABELS = 150
_LEAST_YIELD, _MOST_YIELD = (255, 236, 170), (150, 60, 0)


def _yield_colour(part: float) -> QColor:
    return QColor(*(round(a + part * (b - a)) for a, b in zip(_LEAST_YIELD, _MOST_YIELD, strict=True)))


class PlanView(MapView):
    def __init__(self, state: MapState, key: int | None = None) -> None:
        super().__init__(state, key, is_plan=True)
        self.preview = np.zeros((0, 2))  # boreholes that are about to be added
        self._underlay = Underlay(self, self.to_pixels)
        self.setAccessibleName("Plan")
        state.results.changed.connect(self._follow_plumes)

    def _follow_plumes(self) -> None:
        if self.keeps_fitting and self.site.wells:
            self.fit()

    @property
    def site(self) -> Project:
        """That of the scenario which is shown."""
        document = self.document
        if self.key not in document.keys:
            return document.project
        return document.stored.site_of(document.stored.scenarios[document.keys.index(self.key)])

    def contents(self) -> Floats:
        site = self.site
        feet, plumes = Axes(site.boreholes).bottom[:, :2], self.state.results.ticked() if site.wells else ()
        parts = [*(positions(site, group) for group in ON_PLAN), *(plume_corners(each.result) for each in plumes)]
        points = np.vstack([self.preview, feet, *outlines_of(site), *parts])
        points = self._with_site_plan(points)
        points = points if len(points) else np.zeros((1, 2))
        margin = np.maximum(0.08 * np.ptp(points, axis=0).max(), np.maximum(8 - np.ptp(points, axis=0) / 2, 3))
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def _with_site_plan(self, points: Floats) -> Floats:
        return points

    def sampler(self) -> Sampler:
        depth = self.state.depth
        return lambda maps, snapshot, x, y: maps.plan(snapshot, depth, x, y)

    def places(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        return x, y[:, None], self.scale_depths()

    def scale_depths(self) -> Floats:
        return np.array([self.state.depth], float)

    def describe(self, point: Floats) -> str:
        head = self._lines.flow.heads(point) if self._lines else np.nan
        values = {"x": point[0], "y": point[1]} | ({} if np.isnan(head) else {"head": head})
        return "   ".join(f"{name} {units.amount(float(value), 'm', 'z.2f')}" for name, value in values.items())

    @property
    def _lines(self) -> FlowLines | None:
        return self.picture.lines if self.picture else None

    def shown_positions(self, group: str) -> Floats:
        return positions(self.site, group)

    def draw(self, painter: QPainter) -> None:
        if (plan := self.site.site_plan) and plan.opacity:
            self._underlay.draw(painter, plan, self.visible_range())
        self.draw_grid(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

        def write(corner: QPointF, text: str, colour: QColor) -> None:
            painter.setPen(colour)
            painter.drawText(corner, text)

        water, selected = WaterPainter(painter, self.to_pixels, write), self.document.selected
        water.draw_ground(self.site, self.state.depth, self.visible_range(), selected("zones"), selected("patches"))
        self._draw_plot(painter)
        if self._lines:
            water.draw_flow(self._lines)
        water.draw_wells(self.site, self.shown_positions("wells"), selected("wells"), labelled=self.key is None)
        self._draw_connections(painter)
        self._draw_boreholes(painter)
        self._draw_probes(painter)
        painter.setPen(QPen(theme.accent(), 1.5))
        painter.setBrush(theme.with_alpha(theme.accent(), 70))
        for pixel in self.to_pixels(self.preview).tolist():
            painter.drawEllipse(QPointF(*pixel), 4, 4)
        self._draw_compass(painter)

    def _in_view(self, group: str) -> list[tuple[int, QPointF]]:
        pixels = self.to_pixels(self.shown_positions(group))
        rows = np.flatnonzero(((pixels > -40) & (pixels < (self.width() + 40, self.height() + 40))).all(axis=1))
        return [(row, QPointF(*pixel)) for row, pixel in zip(rows.tolist(), pixels[rows].tolist(), strict=True)]

    def outline(self, corners: ArrayLike) -> QPolygonF:
        return QPolygonF([QPointF(*pixel) for pixel in self.to_pixels(np.reshape(corners, (-1, 2))).tolist()])

    def _draw_plot(self, painter: QPainter) -> None:
        painter.setPen(QPen(theme.ink(200), 1.4, Qt.PenStyle.DashDotLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon(self.outline(self.site.plot.boundary))
        painter.setPen(QPen(theme.ink(170), 1))
        painter.setBrush(theme.ink(40))
        for zone in self.site.plot.no_drill_zones:
            painter.drawPolygon(outline := self.outline(zone.outline))
            if outline.boundingRect().width() > painter.fontMetrics().horizontalAdvance(zone.name):
                painter.drawText(outline.boundingRect(), Qt.AlignmentFlag.AlignCenter, zone.name)

    def _draw_connections(self, painter: QPainter) -> None:
        """Where tilted boreholes run, with a dot at the map's depth, and arrows along each series."""
        boreholes, tops = self.site.boreholes, self.shown_positions("boreholes")
        if any(each.tilt for each in boreholes):
            axes = Axes(boreholes)
            painter.setPen(QPen(theme.ink(170), 1.2))
            painter.setBrush(theme.ink())
            for borehole, top, foot, here in zip(
                boreholes, tops, axes.bottom, axes.at_depths(self.scale_depths())[0], strict=True
            ):
                if borehole.tilt:
                    shift = top - (borehole.x, borehole.y)
                    painter.drawLine(self.to_point(*top), self.to_point(*(foot[:2] + shift)))
                    painter.drawEllipse(self.to_point(*(here + shift)), 1.5, 1.5)
        rows = {each.name: row for row, each in enumerate(boreholes)}
        painter.setPen(QPen(theme.good(), 1.4))
        for row, borehole in enumerate(boreholes):
            if borehole.fed_by in rows:
                start, end = (self.to_point(*tops[each]) for each in (rows[borehole.fed_by], row))
                painter.drawLine(start, end)
                step = (end - start) * (16 / max(math.hypot((end - start).x(), (end - start).y()), 16))
                _draw_arrow(painter, (start + end - step) / 2, step)

    def _draw_boreholes(self, painter: QPainter) -> None:
        boreholes = self.site.boreholes
        selected = set(self.document.selected("boreholes") if boreholes is self.document.project.boreholes else ())
        overlapping = (
            {row for pair in overlapping_pairs(boreholes) for row in pair[:2]} if self.document.conflicts else set()
        )
        yields = self.state.results.yields() if self.key is None else {}
        least, most = min(yields.values(), default=0), max(yields.values(), default=0)
        visible = self._in_view("boreholes")
        # About how many pixels lie between neighbours.
        extent = np.ptp(self.shown_positions("boreholes"), axis=0) * self.scale[0] if boreholes else np.zeros(2)
        room = (
            max(math.sqrt(extent.prod() / len(boreholes)), extent.max() / len(boreholes)) if len(boreholes) > 1 else 99
        )
        outline, idle, plain = (
            QPen(theme.ink(), 1.2),
            QPen(theme.ink(170), 1.2, Qt.PenStyle.DotLine),
            theme.background(),
        )
        for row, centre in visible:
            borehole = boreholes[row]
            radius = max(borehole.radius * self.scale[0], min(max(room / 6, 2), 5.0))
            for marked, colour, gap in ((selected, theme.accent, 3), (overlapping, theme.bad, 7)):
                if row in marked:
                    painter.setPen(QPen(colour(), 2))
                    painter.setBrush(Qt.BrushStyle.NoBrush)
                    painter.drawEllipse(centre, radius + gap, radius + gap)
            heat = yields.get(borehole.name) if borehole.enabled else None
            painter.setPen(outline if borehole.enabled else idle)
            painter.setBrush(
                plain
                if heat is None
                else _yield_colour((heat - least) / (most - least) if most - least > 0.05 else 0.5)
            )
            if borehole.circuit:
                painter.drawRect(QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius))
            else:
                painter.drawEllipse(centre, radius, radius)
            if len(visible) <= _MOST_LABELS and (room > 30 or len(boreholes) < 4):
                painter.drawText(centre + QPointF(radius + 4, -radius), borehole.name[:20])
        if most - least > 0.05:
            draw_tag(painter, QPointF(4, 24), f"Yield {least:.1f} to {most:.1f} kWh/m, from pale to dark")

    def _draw_probes(self, painter: QPainter) -> None:
        selected = self.document.selected("probes")
        for row, centre in self._in_view("probes"):
            painter.setPen(QPen(theme.accent(), 2) if row in selected else QPen(theme.ink(), 1.2))
            painter.setBrush(theme.background())
            painter.drawPolygon(QPolygonF([centre + QPointF(*corner) for corner in ((0, -5), (5, 0), (0, 5), (-5, 0))]))
            if self.key is None:
                painter.drawText(centre + QPointF(8, 4), self.site.probes[row].name[:24])

    def _draw_compass(self, painter: QPainter) -> None:
        """North, a scale bar, and the groundwater flow at the map's depth."""
        foot = QPointF(52, self.height() - 26)
        painter.setPen(QPen(theme.ink(), 1.2))
        _draw_arrow(painter, foot, QPointF(0, -20))
        painter.drawText(foot + QPointF(-4, -24), "N")
        metres = round_length(45 / self.scale[0])
        bar = QRectF(foot + QPointF(16, -4), foot + QPointF(16 + metres * self.scale[0], 0))
        painter.drawPolyline([bar.topLeft(), bar.bottomLeft(), bar.bottomRight(), bar.topRight()])
        painter.drawText(bar.adjusted(0, -16, 0, -3), Qt.AlignmentFlag.AlignCenter, units.amount(metres, "m", ",.10g"))
        ground, water = self.site.ground, self.site.groundwater
        east, north = self.site.regional_flow(ground.layers[layer_at(ground, self.scale_depths())[0]])
        if self._lines:
            if self.key is None and self._lines.legend:
                draw_tag(painter, bar.bottomRight() + QPointF(14, -12), self._lines.legend)
        elif (speed := math.hypot(east, north)) and self.state.depth >= (water.water_table_depth if water else 0):
            step = QPointF(east, -north) * (26 / speed)
            painter.drawText(
                bar.bottomRight() + QPointF(14, 0), f"Groundwater {units.amount(speed * DAY, 'm/day', '.3g')}"
            )
            painter.setPen(QPen(theme.ink(85), 1.2))
            for x in range(90, self.width() - 70, 120):
                for y in range(70, self.height() - 55, 90):
                    _draw_arrow(painter, QPointF(x, y) - step / 2, step)


def _draw_arrow(painter: QPainter, start: QPointF, step: QPointF) -> None:
    tip, across = start + step, QPointF(step.y(), -step.x()) * 0.16
    painter.drawLine(start, tip)
    painter.drawPolyline([tip - step * 0.3 + across, tip, tip - step * 0.3 - across])
