"""Small uploads, and what comes of reading them."""

import io
import json

import openpyxl
import pytest

from app.problems.faults import InvalidInput
from app.problems.registry import problem_of
from app.runtime.limits import Limits
from app.sheets.options import SheetOptions
from app.sheets.reading import read_sheets

NETWORK = {
    "products": "id\n007\n",
    "sites": "id,type\nmill,plant\ndepot,dc\nshop,retailer\n",
    "site_products": "site,product,unit_cost\nmill,007,1250.5\n",
    "lanes": "origin,destination,unit_cost\nmill,depot,2.5\ndepot,shop,3\n",
    "demand": "site,product,period,quantity\nshop,007,W9,40\nshop,007,W10,1200\n",
}
SCHEDULE = {
    "settings": "setting,value\nmachines,2\navailable_time,480\n",
    "orders": "id,processing_time\nA,10\nB,20\nC,30\n",
}
DELIVERY = {
    "settings": "setting,value\nvehicles.capacity,100\ncosts.travel_time,1\n",
    "products": "id,unit_time\nbread,0.5\n",
    "customers": "id,product,quantity\ncafe,bread,10\nhotel,bread,20\n",
    "travel_times": ",depot,cafe,hotel\ndepot,0,1,2\ncafe,3,0,4\nhotel,5,6,0\n",
}


def files_of(tables):
    """A name with no suffix is a CSV file, and None leaves a table out."""
    return [
        (name if "." in name else f"{name}.csv", data.encode() if isinstance(data, str) else data)
        for name, data in tables.items()
        if data is not None
    ]


def read(tables, limits=None, **options):
    return read_sheets(files_of(tables), SheetOptions(**options), limits or Limits())


def document(tables, **options):
    return json.loads(json.dumps(read(tables, **options).document))


def warnings(tables, **options):
    return {warning.place: warning.message for warning in read(tables, **options).warnings}


def faults(tables, **options):
    with pytest.raises(InvalidInput) as caught:
        read(tables, **options)
    return {fault.place: fault.message for fault in caught.value.faults}


def meaning(instance):
    return problem_of(instance).read_instance(instance).model_dump()


def workbook(sheets, edit=lambda book: None):
    """Written by another library than the product's own."""
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(output)
    return output.getvalue()


def cells_of(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}
