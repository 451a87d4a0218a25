"""What ERP systems and planners call a network's tables and columns."""

from functools import partial

from app.problems.network.schema import NetworkInstance
from app.sheets.kinds.common import END, PLACE, PRODUCT, PRODUCTS, QUANTITY, START
from app.sheets.tables.table import Table, table_of

_SITE = (
    "site site_id site_code location location_id loc warehouse warehouse_id facility node plant plant_id factory dc "
    "dc_id store store_id customer customer_id cust cust_id retailer supplier supplier_id vendor 거점 창고"
)
_PERIOD = "week month day date due due_date time bucket period_id 기간"
_COST = "cost price unit_price cost_per_unit variable_cost rate"
_COLUMNS = {"site": _SITE, "product": PRODUCT, "period": _PERIOD, "quantity": QUANTITY, "unit_cost": _COST}
TRIP_FIELDS = ("trip_cost", "trip_capacity", "min_load")
VEHICLES = ("trip", "truck", "truckload", "lorry", "vehicle", "container", "ftl")
_PER_TRIP = rf"(/|\bper)\s*({'|'.join(VEHICLES)})\b"
_BY_THE_TRIP = {"unit_cost": (_PER_TRIP, "trip_cost"), "capacity": (_PER_TRIP, "trip_capacity")}


def _of_a_vehicle(*nouns: str) -> str:
    forms = ("{vehicle}_{noun}", "{noun}_per_{vehicle}", "{noun}/{vehicle}")
    return " ".join(form.format(vehicle=each, noun=noun) for form in forms for each in VEHICLES for noun in nouns)


_LANE = _COLUMNS | {
    "origin": f"{START} from_site from_location ship_from",
    "destination": f"{END} to_site to_location ship_to cust customer store retailer",
    "mode": "transport_mode carrier",
    "unit_cost": f"{_COST} freight freight_cost transport_cost shipping_cost",
    "lead_time": "transit_time",
    "trip_cost": f"{_of_a_vehicle('cost', 'rate', 'price', 'freight')} cost_per_load cost_per_shipment",
    "trip_capacity": _of_a_vehicle("capacity", "size", "volume", "pallets", "units"),
    "min_load": "minimum_load least_load min_shipment minimum_shipment min_volume minimum_volume",
}
_SITES = _COLUMNS | PLACE
_SITES |= {"id": f"{_SITE} code", "type": "site_type kind role", "name": "description site_name"}
_SITES |= {"capacity": "storage_capacity", "inflow_capacity": "supply production_capacity throughput"}
_SITES |= {"single_source": "single_sourcing single_sourced sole_source sole_sourcing sole_sourced one_source"}
_STOCK = _COLUMNS | {
    "initial_stock": "on_hand stock inventory opening_stock initial_inventory",
    "holding_cost": "carrying_cost storage_cost",
    "safety_stock": "min_stock minimum_stock",
    "makes": "make can_make make_or_buy make_buy",
    "lead_time": "production_lead_time supplier_lead_time",
    "min_lot": "moq minimum_lot min_lot_size minimum_lot_size min_order min_order_qty min_order_quantity minimum_order "
    "minimum_order_qty minimum_order_quantity min_batch minimum_batch min_batch_size minimum_batch_size min_run",
    "lot_multiple": "multiple order_multiple batch_multiple batch_size lot_increment rounding_value",
    "min_inflow": "minimum_inflow min_production minimum_production contract_minimum firm_order",
    "max_stock": "maximum_stock max_inventory maximum_inventory stock_limit",
    "safety_stock_cost": "safety_stock_penalty below_safety_stock_cost",
}
_LOTS = {"lot_multiple": "lot_size"}
SETTINGS = {"backlog_cost": "backorder_cost backlog_penalty backorder_penalty late_cost late_penalty lateness_cost"}
_DEMAND = _COLUMNS | SETTINGS | {"max_delay": "maximum_delay allowed_delay max_lateness max_late max_backlog_periods"}

_PLANT = "site_id site_code plant plant_id factory location"
_RECIPE = "recipe_id alternative production_version"
_BILL = _COLUMNS | {"material": "component ingredient", "site": _PLANT, "recipe": f"{_RECIPE} alternative_bom alt_bom"}
_PARENT_AND_CHILD = {
    "product": "parent parent_item parent_sku assembly finished_good",
    "material": "child child_item component_id component_item component_sku raw_material",
    "quantity": "qty_per quantity_per qty_per_unit quantity_per_unit usage",
}
_RESOURCE = "resource resource_id work_centre work_center workstation line line_id production_line machine machine_id"
_RESOURCES = {
    "id": f"{_RESOURCE} code name",
    "site": _PLANT,
    "period": "week month day date bucket period_id",
    "capacity": "hours available available_time availability regular_time regular_hours capacity_per_period "
    "hours_per_period hours_per_week weekly_hours weekly_capacity capacity_per_week hours_per_month",
    "unit_cost": "cost cost_per_hour hourly_cost hourly_rate cost_rate",
    "overtime_cost": "overtime_premium overtime_surcharge overtime_cost_per_hour",
    "max_overtime": "overtime maximum_overtime overtime_limit overtime_allowed",
}
_PART_OF_A_PERIOD = {"capacity": "hours_per_day hours_per_shift daily_capacity capacity_per_day"}
_ROUTING = {
    "resource": _RESOURCE,
    "site": _PLANT,
    "product": PRODUCT,
    "recipe": f"{_RECIPE} routing route",
    "unit_time": "run_time cycle_time processing_time time_per_unit run_time_per_unit hours_per_unit minutes_per_unit "
    "seconds_per_unit",
    "speed": "rate run_rate production_rate throughput units_per_hour units_per_minute output_per_hour",
    "setup_time": "setup changeover changeover_time",
    "family": "setup_family setup_group changeover_family changeover_group",
}

_table = partial(table_of, NetworkInstance)
_lanes = partial(_table, extra={"product": str}, matrix=("origin", "destination"), by_unit=_BY_THE_TRIP)
_resources = partial(
    _table,
    extra={"site": str},
    columns=_RESOURCES,
    fallbacks=_PART_OF_A_PERIOD,
    across="capacity",
    overrides=True,
    partner="resource_use",
)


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
    _table("bill_of_materials", also_called="bom", columns=_BILL, fallbacks=_PARENT_AND_CHILD),
    _table("site_products", also_called="product_sites item_locations", columns=_STOCK, fallbacks=_LOTS),
    _table(
        "stock",
        into="site_products",
        also_called="inventory buffer on_hand initial_stock",
        columns=_STOCK | {"initial_stock": f"{_STOCK['initial_stock']} quantity qty"},
    ),
    _resources("resources", also_called="work_centres work_centers workstations lines production_lines machines"),
    _resources(
        "resource_capacity",
        into="resources",
        also_called="capacity capacities line_capacity machine_capacity work_centre_capacity work_center_capacity "
        "resource_calendar capacity_calendar available_hours",
    ),
    _table(
        "resource_use",
        {"speed": float},
        also_called="routings resource_usage operations run_rates line_rates",
        columns=_ROUTING,
        partner="resources",
    ),
    _lanes("lanes", also_called="routes arcs links", columns=_LANE | {"origin": f"{_LANE['origin']} dc warehouse"}),
    _erp_lanes("item_distribution", START),
    _erp_lanes("item_supplier", f"{START} supplier"),
    _lanes(
        "lane_costs",
        extra=dict.fromkeys(TRIP_FIELDS, float),
        required=("origin", "destination"),
        also_called="freight_costs transport_costs shipping_costs freight",
        columns=_LANE,
    ),
    _lanes("inbound_costs", into="lanes", also_called="inprice inbound", columns=_LANE),
    _lanes("outbound_costs", into="lanes", also_called="outprice outbound", columns=_LANE),
    _table("open_limits", columns={"type": "site_type", "period": _PERIOD}),
    _table("demand", also_called="forecasts sales_orders orders demand_forecasts", columns=_DEMAND, across="quantity"),
    _table("receipts", also_called="in_transit scheduled_receipts", columns=_COLUMNS, across="quantity"),
)
