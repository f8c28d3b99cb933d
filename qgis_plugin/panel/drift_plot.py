"""A line's drift plot, painted by hand because QGIS need not have a plotting library."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..results import Row
from ..words import tr

_LEAST_SPAN_MGAL = 0.02
_ALIGN = Qt.AlignmentFlag


class DriftPlot(QWidget):
    """Each set-up less its station's adjusted gravity, against time on the move, with the drift that was taken out."""

    def __init__(self) -> None:
        super().__init__()
        self.line = ""
        self._sheet: list[Row] = []
        self._marked: int | None = None
        self.setMinimumHeight(170)

    @property
    def suspects(self) -> list[Row]:
        return [row for row in self._sheet if row["suspect_rank"] is not None]

    def copy(self) -> DriftPlot:
        twin = DriftPlot()
        twin.show_line(self.line, self._sheet, self._marked)
        return twin

    def show_line(self, line: str, sheet: list[Row], marked_setup: int | None = None) -> None:
        """Suspects are named, and so is the marked set-up; without one, the furthest from the drift line is."""
        self.line, self._sheet = line, [row for row in sheet if row["residual_mgal"] is not None]
        furthest = max(self._sheet, key=lambda row: abs(row["residual_mgal"]), default={"setup": None})
        self._marked = marked_setup or furthest["setup"]
        self.update()

    def paintEvent(self, _event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        painter.setPen(QColor("#222222"))
        if self._sheet:
            self._paint(painter)
        else:
            painter.drawText(
                self.rect(), _ALIGN.AlignCenter, tr("Pick a line to see its drift.", "选择测线以查看零漂图。")
            )
        painter.end()

    def _paint(self, painter: QPainter) -> None:
        hours = [row["moving_h"] for row in self._sheet]
        fitted = [-row["drift_mgal"] for row in self._sheet]
        observed = [drift - row["residual_mgal"] for drift, row in zip(fitted, self._sheet)]
        low, high = min(observed + fitted), max(observed + fitted)
        margin = max(0.12 * (high - low), _LEAST_SPAN_MGAL / 2)
        end = max(hours[-1], 0.1) * 1.03
        low, high, start = low - margin, high + margin, -0.03 * end
        em = painter.fontMetrics().height()
        frame = QRectF(3.6 * em, 1.5 * em, self.width() - 4.2 * em, self.height() - 2.8 * em)

        def at(hour: float, mgal: float) -> QPointF:
            return QPointF(
                frame.left() + frame.width() * (hour - start) / (end - start),
                frame.bottom() - frame.height() * (mgal - low) / (high - low),
            )

        def write(box: QRectF, alignment: Any, text: str) -> None:
            painter.setPen(QColor("#222222"))
            painter.drawText(box, alignment | _ALIGN.AlignVCenter, text)

        write(
            QRectF(frame.left(), 0, frame.width(), 1.5 * em),
            _ALIGN.AlignLeft,
            tr(f"Drift of {self.line} (mGal)", f"{self.line} 零漂图（mGal）"),
        )
        write(
            QRectF(frame.left(), 0, frame.width(), 1.5 * em),
            _ALIGN.AlignRight,
            tr("by hours on the move", "横轴：运行时间（h）"),
        )
        for level in _ticks(low, high):
            painter.setPen(QColor("#e0e0e0"))
            painter.drawLine(at(start, level), at(end, level))
            write(QRectF(0, at(start, level).y() - em, frame.left() - 4, 2 * em), _ALIGN.AlignRight, f"{level:g}")
        for hour in _ticks(0, end):
            write(
                QRectF(at(hour, low).x() - 2 * em, frame.bottom(), 4 * em, 1.2 * em), _ALIGN.AlignHCenter, f"{hour:g}"
            )
        painter.drawRect(frame)
        painter.setPen(QPen(QColor("#888888"), 1.5, Qt.PenStyle.DashLine))
        painter.drawPolyline(QPolygonF(list(map(at, hours, fitted))))
        for row, point in zip(self._sheet, map(at, hours, observed)):
            is_suspect, is_marked = row in self.suspects, row["setup"] == self._marked
            painter.setPen(QColor("white"))
            painter.setBrush(QColor("#d7191c" if is_suspect else "#0072b2"))
            painter.drawEllipse(point, 4, 4)
            if is_suspect or is_marked:
                painter.setPen(QPen(QColor("#d7191c" if is_suspect else "#222222"), 2 if is_suspect else 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(point, 8, 8)
                name = _as_suspect(row) if is_suspect else row["station"]
                on_left = point.x() > frame.center().x()
                box = QRectF(point.x() + (-16.8 if on_left else 0.8) * em, point.y() - em, 16 * em, 2 * em)
                write(box, _ALIGN.AlignRight if on_left else _ALIGN.AlignLeft, name)


def _as_suspect(row: Row) -> str:
    faults = {
        "misread": tr("Misread? ", "疑似读数有误："),
        "tare": tr("Tare? ", "疑似掉格："),
        "wrong_station": tr("Wrong id? ", "疑似点号有误："),
    }
    return f"{faults[row['suspect_kind']]}{row['station']}"


def _ticks(low: float, high: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if (high - low) / (factor * power) <= 6)
    return [round(place * step, 9) for place in range(math.ceil(low / step), math.floor(high / step) + 1)]
