"""What planners call a schedule's tables, columns and settings."""

from dataclasses import replace
from functools import partial

from app.problems.schedule.schema import ScheduleInstance
from app.problems.schedule.weekdays import DAYS
from app.sheets.kinds.common import setups_table
from app.sheets.tables.table import table_of
from app.sheets.text.dates import WEEKDAYS
from app.sheets.text.times import Duration, Point, TimeOfDay

_ORDER = "order order_id order_no order_number job job_id task work_order"
_MACHINE = "machine machine_id machine_no machine_name line line_id resource work_centre work_center workstation 설비"
_TIME = "processing duration run_time time process_time proc_time"
_START, _END = "start from begin start_time starts", "end to until finish end_time ends"

_table = partial(table_of, ScheduleInstance)
_beside_orders = partial(_table, partner="orders")

ORDERS = _table(
    "orders",
    {"after": str, "machines": str, "step": str}
    | dict.fromkeys(("processing_time", "initial_setup", "setup_time"), Duration)
    | dict.fromkeys(("release_time", "due_time", "deadline"), Point),
    also_called="jobs work_orders production_orders tasks",
    columns={
        "id": f"{_ORDER} code name 주문",
        "processing_time": _TIME,
        "initial_setup": "initial_setup_time first_setup",
        "family": "product_family setup_family group product sku item",
        "setup_time": "setup own_setup order_setup fixed_setup make_ready",
        "release_time": "release release_date released earliest_start ready_time ready_date not_before",
        "due_time": "due due_date due_at due_by 납기",
        "deadline": "hard_deadline latest_end latest_finish must_finish_by",
        "weight": "tardiness_weight lateness_weight priority_weight late_penalty lateness_cost tardiness_cost",
        "after": "predecessor predecessors depends_on dependencies preceded_by follows previous_step",
        "machines": "eligible_machines allowed_machines possible_machines runs_on",
        "step": "step_no operation_no op_no",
    },
    fallbacks={
        "release_time": "ready available_from material_available arrival arrival_time",
        "due_time": "delivery_date promised promised_date required_date need_date",
        "machines": _MACHINE,
    },
    beside={"setup_time": "initial_setup"},
)
MACHINES = _beside_orders(
    "machines",
    {"available_from": Point},
    also_called="lines production_lines resources work_centres work_centers workstations equipment",
    columns={
        "id": f"{_MACHINE} code name",
        "speed": "speed_factor relative_speed",
        "available_from": "free_from free_at available_at ready_time ready_at busy_until",
        "family": "current_family initial_family last_family current_setup set_up_for current_product",
    },
    fallbacks={"speed": "efficiency"},
)
MACHINES = replace(MACHINES, types={name: each for name, each in MACHINES.types.items() if name != "setup_matrix"})
PROCESSING_TIMES = _beside_orders(
    "processing_times",
    {"time": Duration},
    also_called="process_times run_times machine_times durations routings eligibility",
    columns={"order": f"{_ORDER} id order/machine job/machine", "machine": f"{_MACHINE} machine/order machine/job"}
    | {"time": f"{_TIME} processing_time minutes hours"},
    matrix=("order", "machine"),
)
SETUPS = setups_table(ScheduleInstance, "family")
SETUPS = replace(SETUPS, types={**SETUPS.types, "time": Duration}, columns={**SETUPS.columns, "machine": _MACHINE})
SETUP_MATRIX = replace(SETUPS, name="setup_matrix", into="setups", also_called="setup_matrices")
DOWNTIME = _beside_orders(
    "downtime",
    {"start": Point, "end": Point},
    also_called="machine_downtime maintenance planned_maintenance breakdowns outages stoppages holidays",
    columns={"machine": _MACHINE, "start": f"{_START} start_date down_from", "end": f"{_END} end_date down_until"},
)
SHIFTS = _beside_orders(
    "shifts",
    {"days": str, "from": TimeOfDay, "to": TimeOfDay} | dict.fromkeys(DAYS, bool),
    required=("from", "to"),
    also_called="machine_shifts shift_pattern shift_calendar working_hours work_hours calendar",
    columns={"machine": _MACHINE, "days": "day weekday weekdays working_days day_of_week"}
    | {"from": f"{_START} shift_start", "to": f"{_END} shift_end"}
    | dict(zip(DAYS, WEEKDAYS, strict=True)),
)
PINNED = _beside_orders(
    "pinned",
    {"start": Point},
    also_called="pins pinned_orders started started_orders in_progress frozen frozen_orders",
    columns={"order": f"{_ORDER} id", "machine": _MACHINE, "start": "start_time start_at started started_at"},
)
TABLES = (ORDERS, MACHINES, PROCESSING_TIMES, SETUPS, SETUP_MATRIX, DOWNTIME, SHIFTS, PINNED)

SETTINGS = {
    "machines": "machine_count number_of_machines lines",
    "available_time": "time_available shift_length horizon",
    "start": "start_date start_time plan_start schedule_start planning_start",
    "time_unit": "time_units unit_of_time",
    "now": "current_time",
    "costs.tardiness": "tardiness_cost lateness_cost costs.lateness",
    "costs.setup": "setup_cost changeover_cost costs.changeover",
    "costs.makespan": "makespan_cost",
}
SETTING_TYPES = {"machines": int, "default_setup": Duration} | dict.fromkeys(("available_time", "start", "now"), Point)
