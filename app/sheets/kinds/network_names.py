"""What ERP systems and planners call a network's tables and columns."""

from functools import partial

from app.problems.network.schema import NetworkInstance
from app.sheets.kinds.common import END, PLACE, PRODUCT, PRODUCTS, QUANTITY, START
from app.sheets.layout import Table, table_of

_SITE = (
    "site site_id site_code location location_id loc warehouse warehouse_id facility node plant plant_id factory dc "
    "dc_id store store_id customer customer_id cust cust_id retailer supplier supplier_id vendor 거점 창고"
)
_PERIOD = "week month day date due due_date time bucket period_id 기간"
_COST = "cost price unit_price cost_per_unit variable_cost rate"
_COLUMNS = {"site": _SITE, "product": PRODUCT, "period": _PERIOD, "quantity": QUANTITY, "unit_cost": _COST}
_LANE = _COLUMNS | {
    "origin": f"{START} from_site from_location ship_from",
    "destination": f"{END} to_site to_location ship_to cust customer store retailer",
    "mode": "transport_mode carrier",
    "unit_cost": f"{_COST} freight freight_cost transport_cost shipping_cost",
    "lead_time": "transit_time",
}
_SITES = _COLUMNS | PLACE
_SITES |= {"id": f"{_SITE} code", "type": "site_type kind role", "name": "description site_name"}
_SITES |= {"capacity": "storage_capacity", "inflow_capacity": "supply production_capacity throughput"}
_STOCK = _COLUMNS | {
    "initial_stock": "on_hand stock inventory opening_stock initial_inventory",
    "holding_cost": "carrying_cost storage_cost",
    "safety_stock": "min_stock minimum_stock",
}

_table = partial(table_of, NetworkInstance)
_lanes = partial(_table, extra={"product": str}, matrix=("origin", "destination"))


def _sites_of(name: str, site_type: str, also_called: str) -> Table:
    extra = {"demand": float} if site_type in ("dc", "retailer") else {}
    return _table(name, extra, into="sites", also_called=also_called, columns=_SITES, implied={"type": site_type})


def _erp_lanes(name: str, origin: str) -> Table:
    """As frePPLe exports them, with lead times in seconds."""
    columns = _LANE | {"origin": origin, "destination": f"{END} location"}
    return _table(name, {"product": str}, into="lanes", columns=columns, units={"lead_time": "seconds"})


TABLES = (
    Table(
        "periods", {"period": str}, also_called="calendar weeks months", columns={"period": f"{_PERIOD} id name label"}
    ),
    _table("products", also_called=PRODUCTS, columns={"id": f"{PRODUCT} code name", "period": _PERIOD}),
    _table("sites", also_called="locations facilities nodes", columns=_SITES),
    _sites_of("suppliers", "supplier", "vendors"),
    _sites_of("plants", "plant", "factories"),
    _sites_of("dcs", "dc", "warehouses distribution_centers distribution_centres"),
    _sites_of("retailers", "retailer", "stores customers"),
    _table("bill_of_materials", also_called="bom", columns=_COLUMNS | {"material": "component ingredient"}),
    _table("site_products", also_called="product_sites item_locations", columns=_STOCK),
    _table(
        "stock",
        into="site_products",
        also_called="inventory buffer on_hand initial_stock",
        columns=_STOCK | {"initial_stock": f"{_STOCK['initial_stock']} quantity qty"},
    ),
    _lanes("lanes", also_called="routes arcs links", columns=_LANE | {"origin": f"{_LANE['origin']} dc warehouse"}),
    _erp_lanes("item_distribution", START),
    _erp_lanes("item_supplier", f"{START} supplier"),
    _lanes(
        "lane_costs",
        required=("origin", "destination"),
        also_called="freight_costs transport_costs shipping_costs freight",
        columns=_LANE,
    ),
    _lanes("inbound_costs", into="lanes", also_called="inprice inbound", columns=_LANE),
    _lanes("outbound_costs", into="lanes", also_called="outprice outbound", columns=_LANE),
    _table("open_limits", columns={"type": "site_type", "period": _PERIOD}),
    _table("demand", also_called="forecasts sales_orders orders demand_forecasts", columns=_COLUMNS, across="quantity"),
    _table("receipts", also_called="in_transit scheduled_receipts", columns=_COLUMNS, across="quantity"),
)
