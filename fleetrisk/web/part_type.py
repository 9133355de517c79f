"""One part type: its parts by age, against its risk and its limits."""

from flask import Blueprint

from fleetrisk.web import address, charts
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, detail_of_run, site

routes = Blueprint("part_type", __name__)


@routes.get("/part-type")
def show() -> str:
    name, fleet = address.required("part_type"), site().fleet
    entry = fleet._part_types(current_run()["run"]).get(name)
    with address.looking_up():
        ages = detail_of_run(("ages", name), lambda run: fleet._ages(name, run))
    return render("part_type.html", name=name, entry=entry, ages=ages, charts=charts)
