"""The chapter on datums, formulas and options."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from gravgis.core.text import Text, joined, name_some
from gravgis.report.document import Block, Chapter, Facts, Heading
from gravgis.standards.levelling import LEVELLING_STANDARD
from gravgis.standards.orders import CONTROL_STANDARD, Limits
from gravgis.standards.verdicts import OUR_OWN, source_of
from gravgis.symbology.values import word

Pairs = Sequence[tuple[str, object]]


def basis(
    limits: Limits,
    steps: Collection[str],
    control: Sequence[str],
    options: Sequence[tuple[Text, Pairs]],
    closed_formula: bool,
) -> Chapter:
    def blocks() -> Iterator[Block]:
        yield Facts(list(_datums(limits, steps, control)))
        yield Heading(Text("Formulas", "计算公式"))
        yield Facts(list(_formulas(limits, steps, closed_formula)))
        for title, pairs in options:
            yield Heading(joined(Text("Options:", "选项："), title))
            yield Facts(pairs)

    return Chapter(Text("Datums, formulas and options", "基准、公式和选项"), blocks())


def _datums(limits: Limits, steps: Collection[str], control: Sequence[str]) -> Iterator[tuple[str, object]]:
    yield Text("Standards", "依据规范"), f"GB/T 17944-{limits.edition.year}; {CONTROL_STANDARD}"
    if "network" in steps:
        area = Text("difficult area", "困难地区") if limits.difficult else ""
        yield Text("Order", "等级"), joined(word("order", limits.order), area, en=", ", zh="，")
        names = name_some(control, 12)
        yield (
            Text("Gravity datum", "重力基准"),
            Text(f"That of the control values given: {names}. Zero-tide.", f"由所给起算点确定：{names}。零潮汐系统。")
            if control
            else Text("None: gravity is relative to the first station.", "无：重力值均相对于第一个测点。"),
        )
    yield Text("Coordinates", "坐标系"), "CGCS2000 (EPSG:4490)"
    yield Text("Heights", "高程系统"), Text("Normal heights, on the datum of those given", "正常高，基准同所给高程")
    yield Text("Units", "单位"), "1 mGal = 10⁻⁵ m/s² = 1000 µGal"


def _formulas(limits: Limits, steps: Collection[str], closed_formula: bool) -> Iterator[tuple[str, object]]:
    edition = limits.edition
    if "plan" in steps:
        yield (
            Text("Representative-error coefficient", "代表误差系数"),
            f"C = ΔH / (90 √d)  ({edition.cite('coefficient')})",
        )
    if "network" in steps:
        yield Text("Reduced reading", "观测归算值"), "g′ = R C + δt + δp + θ h"
        yield (
            Text("Tide", "固体潮改正"),
            Text(
                f"δt = 1.16 U + fc ({CONTROL_STANDARD} C.1), with the Sun's own distance. GB/T 17944 prints the "
                "opposite sign, which would double the tide.",
                f"δt = 1.16 U + fc（{CONTROL_STANDARD} C.1），太阳项采用日地距离。GB/T 17944 原式符号相反，"
                "照用会使潮汐影响加倍。",
            ),
        )
        yield Text("Pressure", "气压改正"), f"δp = 0.3 µGal/hPa × (p − pn)  ({CONTROL_STANDARD} C.5)"
        yield (
            Text("Drift", "零漂改正"),
            Text(
                f"g = g′ − Σ(g′D − g′C) + K [t − tA − Σ(tD − tC)] ({edition.cite('drift')}). Earlier rests are taken "
                "out, without which a line would not close.",
                f"g = g′ − Σ(g′D − g′C) + K [t − tA − Σ(tD − tC)]（{edition.cite('drift')}）。已扣除此前各次静置，"
                "否则测线不能闭合。",
            ),
        )
        yield Text("Connection error", "联测中误差"), f"m = √([vv] / n(n − 1)) ≤ {limits.connection_error_mgal:g} mGal"
        source = source_of("loop_misclosure", limits)
        whose = f"({source.citation})" if source else OUR_OWN
        yield (
            Text("Limit of misclosure", "闭合差限差"),
            joined(f"W = 2 × {limits.connection_error_mgal:g} mGal × √n", whose, zh=" "),
        )
        yield (
            Text("Adjustment", "平差"),
            f"X = (AᵀPA)⁻¹ AᵀPL; m₀ = √(VᵀPV / (n − t)); M = m₀ √Q  ({CONTROL_STANDARD} 10.3)",
        )
    if "absolute" in steps:
        yield Text("Absolute gravity", "绝对重力"), f"gd = gr + δt + δs + δp + δl + θ h  ({CONTROL_STANDARD} 6.5)"
    if "level" in steps:
        yield Text("Levelled difference", "水准高差"), f"h (1 + f / 1000) − A H Δφ  ({LEVELLING_STANDARD} D2)"
    if "anomalies" in steps or "grid" in steps:
        first, second = edition.normal_gravity_terms
        series = f"γ₀ = {edition.equatorial_gravity_mgal} (1 + {first:.8f} sin²B − {second:.8f} sin²2B)"
        closed = Text("Somigliana's formula on CGCS2000", "CGCS2000 的索米里安公式")
        yield Text("Normal gravity", "正常重力"), closed if closed_formula else series
        yield Text("Free-air anomaly", "空间异常"), "Δg = G − γ₀ + [0.3086 (1 + 0.0007 cos 2B) − 0.72 × 10⁻⁷ H] H"
        yield Text("Bouguer anomaly", "布格异常"), f"Δg − {edition.plate_mgal_m} H  ({edition.cite('anomaly')})"
    if "grid" in steps:
        yield (
            Text("Cell means", "格网平均异常"),
            Text(
                "Least-squares collocation of the Bouguer anomaly, averaged over the cell and restored at the DEM's "
                "mean height. The standard gives no method.",
                "对布格异常作最小二乘配置，在格网内取平均，再按 DEM 平均高程恢复为空间异常。规范未规定计算方法。",
            ),
        )
