"""Templates, and what every page gives them."""

from functools import cache

from flask import g, request
from jinja2 import Environment

from fleetrisk.reports import html, planning_columns
from fleetrisk.web import links, offers
from fleetrisk.web.guards import form_token, may_write
from fleetrisk.web.site import run_warnings, site


@cache
def _templates() -> Environment:
    made = html.environment("fleetrisk.web")
    made.globals.update(
        ahead=planning_columns,
        links=links,
        request=request,
        g=g,
        site=site,
        form_token=form_token,
        may_write=may_write,
        offers=offers,
        run_warnings=run_warnings,
    )
    return made


def render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)
