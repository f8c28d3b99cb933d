"""The day's verdict: a day's lines, as the whole campaign judges them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from gravgis.core.text import Text, counted, joined, name_some, names_in
from gravgis.jobs.common.results import Figure, Listing

_MOST_LINES = 24
_VERDICTS = {
    "fail": Text("FAIL", "不合格"),
    "off": Text("switched off", "已停用"),
    "open": Text("not closed", "未闭合"),
    "warning": Text("no fault, but see the warnings", "未见不合格，但有注意事项"),
    "unchecked": Text("no fault in what could be checked", "已作的检查均合格，部分项目未检查"),
    "pass": Text("passes", "合格"),
}


class LineVerdict(NamedTuple):
    """`start` and `end` are in the books' zone. `verdict` is a key of `_VERDICTS`."""

    line: str
    meter: str
    start: str
    end: str
    from_station: str
    to_station: str
    setups: int
    verdict: str
    reason: str

    @property
    def identity(self) -> tuple[str, str, str, int]:
        """Its name changes when an earlier day's book comes late."""
        return self.meter, self.start, self.end, self.setups

    @property
    def course(self) -> Text:
        course = f"{self.from_station} → {self.to_station}"
        return Text(f"{course}, {counted(self.setups, 'set-up')}", f"{course}，{self.setups} 站")

    @property
    def said(self) -> Text:
        return joined(_VERDICTS[self.verdict], self.reason, en=": ", zh="：")


def line_verdicts(network: Any) -> list[LineVerdict]:
    import pandas as pd

    from gravgis.network.line_marks import lines_named

    lines, sheets = network.lines, network.line_sheets
    verdicts = lines["line"].map(lambda _: "pass")
    for verdict, outcomes in (("unchecked", ("unchecked",)), ("warning", ("broken", "unsure", "noted"))):
        warnings = [f for f in network.findings if f.severity == "warning" and f.outcome in outcomes]
        verdicts[lines_named(warnings, lines, sheets)] = verdict
    verdicts[lines["kind"] == "open"] = "open"
    verdicts[lines["is_doubtful"]] = "fail"
    verdicts[lines["exclusion_row"] > 0] = "off"
    times = sheets["time_utc"].dt.tz_convert(network.zone).groupby(sheets["line"])
    first, last = (lines["line"].map(times.agg(end).dt.strftime("%Y-%m-%d %H:%M")) for end in ("min", "max"))
    reasons = lines["doubt"].where(verdicts == "fail", "")
    for finding in (finding for finding in network.findings if finding.code == "line_open"):
        is_open = (verdicts == "open") & lines["line"].isin(names_in(finding.subject))
        reasons = reasons.mask(is_open, pd.Series([finding.message] * len(lines), lines.index, object))
    ends = (lines["from_station"], lines["to_station"], lines["setups"])
    return list(map(LineVerdict, lines["line"], lines["meter"], first, last, *ends, verdicts, reasons))


class Day(NamedTuple):
    lines: list[LineVerdict]  # those that came since the last run; else those of the latest day
    other_failures: list[str]  # the other lines that fail
    campaign_fails: bool

    @classmethod
    def of(cls, lines: Sequence[LineVerdict], before: Sequence[LineVerdict], campaign_fails: bool) -> Day:
        known, latest = {line.identity for line in before}, max(line.end for line in lines)[:10]
        new = [line for line in lines if line.identity not in known] if before else []
        shown = new or [line for line in lines if line.end.startswith(latest)]
        others = [line.line for line in lines if line.verdict == "fail" and line not in shown]
        return cls(sorted(shown, key=lambda line: line.verdict != "fail"), others, campaign_fails)

    def listing(self) -> Listing:
        times = [time for line in self.lines for time in (line.start, line.end)]
        days = " … ".join(dict.fromkeys((min(times)[:10], max(times)[:10])))
        title = Text(f"The lines of {days}, within the whole campaign", f"{days} 的测线（结合全部观测评定）")
        rows: list[Sequence[str]] = [(line.line, line.start, line.course, line.said) for line in self.lines]
        more = len(rows) - _MOST_LINES
        rest = [(Text(f"… and {more} more.", f"…… 另有 {more} 条。"),)] * (more > 0)
        return Listing(title, [*rows[:_MOST_LINES], *rest, *[(self._elsewhere(),)] * bool(self._elsewhere())])

    def figures(self) -> list[Figure]:
        return [
            Figure(f"day.{line.line}", joined(line.line, line.start, line.course, zh=" "), line.said)
            for line in self.lines[:_MOST_LINES]
        ]

    def _elsewhere(self) -> str:
        if names := name_some(self.other_failures):
            return Text(f"Other lines that fail: {names}.", f"其他不合格的测线：{names}。")
        if self.campaign_fails and all(line.verdict != "fail" for line in self.lines):
            return Text("The network as a whole fails: see below.", "重力网整体不合格，详见下文。")
        return ""
