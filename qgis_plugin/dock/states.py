"""States and the verdict, in words and as signs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QPolygonF

from ..runtime.catalogue import JOBS, said
from ..words import tr
from .session import PAPERS, Session

# A colour, and strokes in a box of 32: a state shows without its colour too.
_SIGNS = {
    "pass": ("#2e7d32", [[(9, 17), (14, 22), (23, 11)]]),
    "fail": ("#c62828", [[(11, 11), (21, 21)], [(21, 11), (11, 21)]]),
    "warning": ("#c77c00", [[(16, 8), (16, 18)], [(16, 23), (16, 24)]]),
    "plain": ("#9e9e9e", []),
}


class State(NamedTuple):
    word: str
    tone: str
    reason: str = ""


def short_title(step: str) -> str:
    titles = {
        "plan": tr("Plan", "布点"),
        "network": tr("Network", "平差"),
        "progress": tr("Progress", "进度"),
        "anomalies": tr("Anomalies", "重力异常"),
        "grid": tr("Grid", "格网"),
        "meter_dynamic": tr("Dynamic test", "动态试验"),
        "meter_scale": tr("Scale factor", "比例因子"),
        "meter_lcr": tr("LCR checks", "LCR 检验"),
        "meter_baseline": tr("Baseline", "标定基线"),
        "meter_register": tr("Register", "仪器台账"),
        "gradient": tr("Gradient", "垂直梯度"),
        "absolute": tr("Absolute", "绝对重力"),
        "levelcheck": tr("Level checks", "水准仪检验"),
        "compare": tr("Change", "重力变化"),
        PAPERS: tr("Hand in", "上交"),
        "": tr("Folder", "文件夹"),
    }
    return titles.get(step) or said(JOBS[step]["title"])


def state_of(session: Session, step: str) -> State:
    view = session.view
    record: dict[str, Any] | None = view["steps"].get(step)
    if view["problem"] and view["problem"]["step"] == step:
        return State(tr("incomplete", "尚不完整"), "fail", view["problem"]["message"])
    if record is None:
        return State(tr("not run", "未计算") if step == PAPERS else tr("not used", "未使用"), "plain")
    if record["state"] == "missing":
        return (
            State(tr("not run", "未计算"), "plain")
            if record["is_due"]
            else State(tr("waiting", "等待中"), "plain", record["reason"])
        )
    if record["state"] == "stale" or session.is_due_for(step):
        return State(tr("out of date", "已过期"), "warning", record["reason"] * record["is_due"])
    if record["state"] == "failed":
        return State(
            tr("not ready", "尚不能上交") if step == PAPERS else tr("failed", "不合格"), "fail", record["reason"]
        )
    figures = {
        figure["key"]: int(figure["value"]) for figure in record["figures"] if figure["key"].startswith("points_")
    }
    if step == "progress" and (left := figures.get("points_to_do", 0) + figures.get("points_reobserve", 0)):
        return State(tr(f"{left} to do", f"尚余 {left} 点"), "warning")
    if step == PAPERS and any(_reservations(session)):
        return State(tr("unfinished", "尚未完成"), "warning")
    return State(tr("written", "已写出") if step == PAPERS else tr("passed", "合格"), "pass")


def _is_waiting(session: Session) -> bool:
    return any(step["state"] == "missing" and not step["is_due"] for step in session.view["steps"].values())


def overlooked(session: Session) -> list[dict[str, Any]]:
    """What may be observations of this survey, and lies in its folder unread."""
    return [found for found in session.listing["files"] if found["is_overlooked"]]


def verdict_of(session: Session, is_brief: bool = False) -> State:
    """A verdict is given only for results that are up to date. A brief one is its first sentence."""
    view = session.view
    if session.error or view["problem"]:
        return State(session.error or view["problem"]["message"], "fail")
    if not session.is_known:
        return State(tr("Reading the survey…", "正在读取测量项目…") if session.is_busy else "", "plain")
    if not view["steps"]:
        return State(
            tr("Drop the survey's files here, or add them on the Data page.", "请把文件拖到这里，或在“数据”页添加。"),
            "plain",
        )
    if session.has_switches or any(step["state"] == "stale" for step in view["steps"].values()):
        return State(tr("The results are out of date. Press Update.", "成果已过期，请点击“更新”。"), "warning")
    if session.is_due:
        return State(tr("Not all is computed yet. Press Update.", "尚有步骤未计算，请点击“更新”。"), "plain")
    parts = [re.split("(?<=[.。])", view["verdict"])[0] if is_brief else view["verdict"], *_reservations(session)]
    return State(tr(" ", "").join(parts), state_of(session, PAPERS).tone)


def _reservations(session: Session) -> Iterator[str]:
    """What the report cannot know, or does not count."""
    faulty = [found for found in session.listing["files"] if found["has_fault"]]
    for lead, files in (
        (tr("Not used: ", "未采用："), overlooked(session)),
        (tr("Not read whole: ", "未能完整读取："), faulty),
    ):
        if files:
            yield lead + ", ".join(found["name"] for found in files[:3]) + " …" * (len(files) > 3) + tr(".", "。")
    if _is_waiting(session) or state_of(session, "progress").tone == "warning":
        yield tr("The fieldwork is not finished.", "外业尚未完成。")


def sign(tone: str) -> QIcon:
    picture = QPixmap(32, 32)
    picture.fill(QColor(0, 0, 0, 0))
    if tone:
        colour, strokes = _SIGNS[tone]
        painter = QPainter(picture)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 3))
        painter.setBrush(QColor(colour if strokes else "white"))
        painter.drawEllipse(2, 2, 28, 28)
        painter.setPen(QPen(QColor("white"), 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        for stroke in strokes:
            painter.drawPolyline(QPolygonF([QPointF(*point) for point in stroke]))
        painter.end()
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon
