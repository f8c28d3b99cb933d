"""QGIS style documents (QML), in the dialect that every version from 3.22 reads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405

import pandas as pd

from gravgis.core.text import Language, say
from gravgis.symbology import doubt
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import INK, VERMILION, LayerStyle, Ramp, Swatch

_NO_VALUE = -1e12  # a graduated renderer skips NULL, so NULL is given a range of its own
_PLACEMENTS = {"point": "0", "line": "2", "area": "4"}  # around the point, along the line, level
_SYMBOL_KINDS = {"point": "marker", "line": "line", "area": "fill"}


def layer_qml(style: LayerStyle | None, layer: pd.DataFrame, language: Language) -> str:
    """Symbols, labels, field aliases and a map tip. A table without geometry has only the aliases."""
    root = Element("qgis", version="3.22.0", labelsEnabled=str(int(bool(style and style.label_field))))
    if style is not None:
        _add_renderer(root, style, doubt.doubt_mark(style, layer.columns), language)
        if style.label_field:
            _add_labels(root, style)
        SubElement(root, "mapTip").text = _map_tip(style, layer, language)
    if style and style.tip_fields:
        SubElement(root, "previewExpression").text = f'"{style.tip_fields[0]}"'
    aliases = SubElement(root, "aliases")
    for name in layer.columns:
        if name in FIELD_TITLES:
            SubElement(aliases, "alias", field=name, name=say(FIELD_TITLES[name], language))
    return _document(root)


def raster_qml(ramp: Ramp) -> str:
    root = Element("qgis", version="3.22.0")
    span = {"Min": f"{ramp.least:g}", "Max": f"{ramp.most:g}"}
    renderer = SubElement(
        SubElement(root, "pipe"), "rasterrenderer", type="singlebandpseudocolor", band="1", opacity="1"
    )
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED", clip="0")
    shader.set("labelPrecision", "1")
    for end, value in span.items():
        renderer.set(f"classification{end}", value)
        shader.set(f"{end.lower()}imumValue", value)
    for level, colour in ramp.stops:
        SubElement(shader, "item", value=f"{level:g}", label=f"{level:g}", color=colour, alpha="255")
    return _document(root)


def _document(root: Element) -> str:
    return "<!DOCTYPE qgis>\n" + tostring(root, encoding="unicode") + "\n"


def _add_renderer(root: Element, style: LayerStyle, mark: Swatch | None, language: Language) -> None:
    renderer = SubElement(root, "renderer-v2", type="singleSymbol", symbollevels="1")
    numbered = [(str(number), swatch) for number, swatch in enumerate(style.swatches)]
    if style.is_graduated:
        value = f'abs("{style.field}")' if style.by_size else style.field
        if any(swatch.upper is None for swatch in style.swatches):
            value = f'coalesce("{style.field}", {_NO_VALUE:.0f})'
        renderer.attrib |= {"type": "graduatedSymbol", "attr": value, "graduatedMethod": "GraduatedColor"}
        ranges = SubElement(renderer, "ranges")
        for name, swatch in numbered:
            lower, upper = (_NO_VALUE, _NO_VALUE) if swatch.upper is None else (swatch.lower, swatch.upper)
            label = say(swatch.label, language)
            SubElement(ranges, "range", lower=repr(lower), upper=repr(upper), symbol=name, label=label, render="true")
    elif style.field or mark:
        # Some versions filter a yes-or-no field by the text of its categories, and so draw nothing.
        value = (
            f"""if("{style.field}", 'true', 'false')""" if isinstance(style.swatches[0].value, bool) else style.field
        )
        renderer.attrib |= {"type": "categorizedSymbol", "attr": value or "'none'"}  # the one swatch's value
        categories = SubElement(renderer, "categories")
        for name, swatch in numbered:
            value, label = str(swatch.value).lower(), say(swatch.label, language)
            SubElement(categories, "category", value=value, symbol=name, label=label, render="true")
    symbols = SubElement(renderer, "symbols")
    for name, swatch in numbered:
        symbol = SubElement(symbols, "symbol", type=_SYMBOL_KINDS[style.shape], name=name, alpha="1")
        for layer_class, properties in _symbol_layers(style, swatch):
            # Later classes are the graver ones, and are drawn on top.
            layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1", "pass": name})
            _add_options(layer, properties)
        if style.alarm_unless:
            _add_conditional_alarm(symbol, style.alarm_unless, len(numbered))
        if mark:
            _add_conditional_doubt(symbol, style, mark, len(numbered) + 1)
    if mark:
        _add_doubt_to_legend(renderer, symbols, style, mark, language)


def _add_options(parent: Element, options: Mapping[str, Any], **name: str) -> None:
    group = SubElement(parent, "Option", {"type": "Map", **name})
    for key, value in options.items():
        if isinstance(value, dict):
            _add_options(group, value, name=key)
        else:
            SubElement(group, "Option", type="QString", name=key, value=value)


def _add_conditional_alarm(symbol: Element, field: str, drawing_pass: int) -> None:
    """Clear by default, so that it stays out of the legend."""
    layer = SubElement(symbol, "layer", {"class": "SimpleFill", "enabled": "1", "pass": str(drawing_pass)})
    _add_options(layer, {"color": _rgba(""), "style": "diagonal_x", "outline_color": _rgba(""), "outline_width": "0.8"})
    colour = {"active": "true", "type": "3", "expression": f"""if("{field}", '{_rgba("")}', '{_rgba(INK)}')"""}
    properties = {"type": "collection", "properties": {"fillColor": colour, "outlineColor": colour}}
    _add_options(SubElement(layer, "data_defined_properties"), properties)


def _add_conditional_doubt(symbol: Element, style: LayerStyle, mark: Swatch, drawing_pass: int) -> None:
    """Over each class's own symbol, and clear unless the feature is doubtful."""
    layer = _add_doubt_layer(symbol, style, mark, "", drawing_pass)
    expression = f"""if("{doubt.FIELD}", '{_rgba(mark.colour)}', '{_rgba("")}')"""
    colour = {"active": "true", "type": "3", "expression": expression}
    colours = dict.fromkeys(("outlineColor", "fillColor") if style.shape == "area" else ("outlineColor",), colour)
    _add_options(SubElement(layer, "data_defined_properties"), {"type": "collection", "properties": colours})


def _add_doubt_to_legend(
    renderer: Element, symbols: Element, style: LayerStyle, mark: Swatch, language: Language
) -> None:
    """As a class that no feature falls in."""
    entry = {"symbol": (name := str(len(symbols))), "label": say(mark.label, language), "render": "true"}
    if style.is_graduated:
        SubElement(renderer[0], "range", entry, lower=repr(2 * _NO_VALUE), upper=repr(2 * _NO_VALUE))
    else:
        SubElement(renderer[0], "category", entry, value=doubt.FIELD)
    symbol = SubElement(symbols, "symbol", type=_SYMBOL_KINDS[style.shape], name=name, alpha="1")
    _add_doubt_layer(symbol, style, mark, mark.colour, 0)


def _add_doubt_layer(symbol: Element, style: LayerStyle, mark: Swatch, colour: str, drawing_pass: int) -> Element:
    look = {"outline_color": _rgba(colour), "outline_width": f"{doubt.OUTLINE_MM:g}"}
    if style.shape == "point":
        layer_class, look = "SimpleMarker", look | {"name": "circle", "color": _rgba(""), "size": f"{mark.size_mm:g}"}
    else:
        layer_class, look = "SimpleFill", look | {"color": _rgba(colour), "style": "f_diagonal"}
    layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1", "pass": str(drawing_pass)})
    _add_options(layer, look)
    return layer


def _symbol_layers(style: LayerStyle, swatch: Swatch) -> Iterable[tuple[str, dict[str, str]]]:
    colour, size = _rgba(swatch.colour, style.opacity), f"{swatch.size_mm:g}"
    if style.shape == "point":
        outline = {"outline_color": _rgba(INK), "outline_width": "0.2"}
        yield "SimpleMarker", {"name": swatch.marker, "color": colour, "size": size, **outline}
    elif style.shape == "line":
        yield "SimpleLine", {"line_color": colour, "line_width": size, "capstyle": "round"}
    else:
        yield "SimpleFill", {"color": colour, "outline_color": _rgba(INK, 0.45), "outline_width": "0.15"}
        if swatch.alarm:
            red = _rgba(VERMILION)
            yield (
                "SimpleFill",
                {"color": red, "style": "b_diagonal", "outline_color": red, "outline_width": "0.8"},
            )


def _rgba(colour: str, opacity: float = 1.0) -> str:
    if not colour:
        return "0,0,0,0"
    return ",".join(str(part) for part in (*bytes.fromhex(colour[1:]), round(255 * opacity)))


def _add_labels(root: Element, style: LayerStyle) -> None:
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    is_area = style.shape == "area"
    text = SubElement(settings, "text-style", fieldName=style.label_field, textColor=_rgba(INK), textOpacity="1")
    text.attrib |= {
        "fontSize": "10" if is_area else "8",
        "fontSizeUnit": "Point",
        "fontWeight": "75" if is_area else "50",
    }
    SubElement(
        text,
        "text-buffer",
        bufferDraw="1",
        bufferSize="0.7",
        bufferColor="255,255,255,255",
        bufferOpacity="0.9",
    )
    placement = SubElement(settings, "placement", placement=_PLACEMENTS[style.shape], priority="9" if is_area else "4")
    placement.attrib |= {"placementFlags": "1"} if style.shape == "line" else {"dist": "1"}  # 1: on the line
    rendering = SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    if style.label_within_scale:
        rendering.attrib |= {
            "scaleVisibility": "1",
            "scaleMin": "0",
            "scaleMax": str(style.label_within_scale),
        }


def _map_tip(style: LayerStyle, layer: pd.DataFrame, language: Language) -> str:
    rows = []
    for name in doubt.tip_fields(style, layer.columns):
        if pd.api.types.is_float_dtype(layer[name]):
            value = f'round("{name}", {0 if name.endswith("_m") else 3})'
        else:  # a station may be called <b>
            value = f"""replace(replace(to_string("{name}"), '&', '&amp;'), '<', '&lt;')"""
        title = escape(say(FIELD_TITLES[name], language))
        rows.append(f"<tr><td>{title}&nbsp;</td><td><b>[% {value} %]</b></td></tr>")
    return f"<table>{''.join(rows)}</table>"
