"""Writing the binary formats, for tests and benchmarks."""

import json
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyogrio.raw
import pyproj
import shapely

_OFFICE = "http://schemas.openxmlformats.org"
_SHEETS = f'xmlns="{_OFFICE}/spreadsheetml/2006/main"'
_LINKS = f"{_OFFICE}/officeDocument/2006/relationships"


def write_layer(name, features, crs="EPSG:4326", to=None, **how):
    """`features` are (points, attributes) in `crs`, and are converted `to` another system."""
    lines = np.array([shapely.LineString(points) for points, _ in features])
    if to:
        convert = pyproj.Transformer.from_crs(crs, to, always_xy=True).transform
        lines = shapely.transform(lines, lambda xy: np.column_stack(convert(*xy.T)))
    fields = list(features[0][1])
    values = [np.array([attributes[field] for _, attributes in features]) for field in fields]
    values = [column.astype(object) if column.dtype.kind == "U" else column for column in values]
    wkb = shapely.to_wkb(lines)
    pyogrio.raw.write(
        str(name), wkb, values, fields, geometry_type="LineString", crs=to or crs, **how
    )
    return str(name)


def geojson(features, **more):
    listed = [
        {
            "type": "Feature",
            "properties": values,
            "geometry": {"type": "LineString", "coordinates": points},
        }
        for points, values in features
    ]
    return json.dumps({"type": "FeatureCollection", **more, "features": listed})


def write_with_gdal(name, columns):
    """A workbook of one sheet, with typed cells, by a writer that is not ours."""
    values = [np.asarray(column) for column in columns.values()]
    values = [column.astype(object) if column.dtype.kind == "U" else column for column in values]
    driver = Path(name).suffix[1:].upper()
    pyogrio.raw.write(str(name), None, values, list(columns), driver=driver)
    return str(name)


def _cell(value):
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, str):
        return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return f"<c><v>{value}</v></c>"


def write_xlsx(name, merged=(), since_1904=False, **sheets):
    """Each sheet is a list of rows, or the XML of its rows. A cell in bytes is XML too."""
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as book:
        listed = links = ""
        for number, (title, rows) in enumerate(sheets.items(), start=1):
            part = f"worksheets/sheet{number}.xml"
            listed += f'<sheet name="{title}" sheetId="{number}" r:id="r{number}"/>'
            links += f'<Relationship Id="r{number}" Type="{_LINKS}/worksheet" Target="{part}"/>'
            if not isinstance(rows, str):
                rows = "".join(f"<row>{''.join(map(_cell, row))}</row>" for row in rows)
            ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
            content = f"<sheetData>{rows}</sheetData><mergeCells>{ranges}</mergeCells>"
            book.writestr(f"xl/{part}", f"<worksheet {_SHEETS}>{content}</worksheet>")
        content = f'<workbookPr date1904="{since_1904:d}"/><sheets>{listed}</sheets>'
        # As Excel does: a second element of that name, which is not about dates.
        content += '<extLst><ext xmlns:x15="urn:x15"><x15:workbookPr/></ext></extLst>'
        book.writestr(
            "xl/workbook.xml", f'<workbook {_SHEETS} xmlns:r="{_LINKS}">{content}</workbook>'
        )
        styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'  # s="1" is a date
        book.writestr("xl/styles.xml", f"<styleSheet {_SHEETS}>{styles}</styleSheet>")
        package = f'xmlns="{_OFFICE}/package/2006/relationships"'
        book.writestr(
            "xl/_rels/workbook.xml.rels", f"<Relationships {package}>{links}</Relationships>"
        )
        root = f'<Relationship Id="r0" Type="{_LINKS}/officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"<Relationships {package}>{root}</Relationships>")
    return str(name)


def ods_cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>".encode()


def write_ods(name, rows):
    """One sheet of text, below two empty rows. A cell in bytes is XML."""
    spaces = "".join(
        f' xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "table", "text")
    )
    content = (
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    )
    for row in rows:
        cells = b"".join(cell if isinstance(cell, bytes) else ods_cell(cell) for cell in row)
        content += f"<table:table-row>{cells.decode()}</table:table-row>"
    with zipfile.ZipFile(name, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content{spaces} xmlns:calcext="urn:calcext"><office:body>'
            f'<office:spreadsheet><table:table table:name="Closures">{content}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return str(name)
