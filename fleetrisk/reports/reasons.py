"""Why an item is on the due list, in words for the shop floor."""

from fleetrisk.errors import listed
from fleetrisk.reports.text import Row, margin, whole


def why_due(item: Row, part_type: Row | None) -> str:
    """`item` is a row of the due list, and `part_type` its entry in the catalogue."""
    plan = (part_type or {}).get("inspection") or {}
    is_now = item["due_date"] == item["as_of"]
    reached = "has reached" if is_now else f"is expected on {item['due_date']} to reach"
    match item["reason"]:
        case "crack":
            return "A crack was found. It must not fly again."
        case "rejected":
            return "It was rejected at an inspection. It must not fly until it is repaired."
        case "unknown":
            return "The records are not enough to show that it is within its limits."
        case "missing":
            return "The engine lacks this part on record. Fit one, or record the one that is there."
        case "life":
            kind = {"hours": " in hours", "days": " in calendar time"}.get(item["limit_unit"], "")
            return f"It {reached} its life limit{kind}. No inspection extends that."
        case "risk" if item["action"] == "inspect":
            return f"It {reached} its risk limit. A clear inspection lets it fly on."
        case "risk":
            return f"It {reached} its risk limit, and no inspection would buy enough flying."
        case "directive":
            work = "its removal" if item["action"] == "retire" else "this inspection"
            when = " now" if is_now else f". Its deadline is expected on {item['due_date']}"
            return f"The directive {item['directive']} orders {work}{when}."
        case "hard-time":
            return f"It {reached} its hard time{_interval(plan, 'hard', item['limit_unit'])}."
        case "opportunity":
            exposed = "is" if is_now else f"will on {item['due_date']} be"
            return f"It {exposed} exposed as a piece part, which calls for an inspection."
        case "soft-time":
            return _soft_time(item, _interval(plan, "soft"), is_now)
    return f"Due for the reason '{item['reason']}'."


def _interval(plan: Row, kind: str, unit: str | None = None) -> str:
    """Nothing if the plan has none, as when it comes from a revision that is yet to take effect."""
    keys = {"cycles": f"{kind}_time", "hours": f"{kind}_hours", "days": f"{kind}_days"}
    given = [
        f"{whole(plan[key])} {name}"
        for name, key in keys.items()
        if plan.get(key) is not None and unit in (None, name)
    ]
    return f" of {' or '.join(given)} since inspection" if given else ""


def _soft_time(item: Row, interval: str, is_now: bool) -> str:
    available = "is available" if is_now else f"will be available on {item['due_date']}"
    if not interval and item["priority"] == "discretionary":
        return f"Its module {available}. It has no soft time, so inspecting it is a choice."
    limit = f"its soft time{interval}"
    if item["priority"] == "discretionary":
        return f"Its module {available}. It is within {limit}, so inspecting it is a choice."
    if item["priority"] == "mandatory":
        return f"Its module {available}, and it {'is' if is_now else 'will be'} past {limit}."
    passes = "is past" if is_now else f"is expected on {item['due_date']} to pass"
    return f"It {passes} {limit}. Inspect it when its module is next available."


def why_short_of_goal(item: Row) -> str:
    """Nothing, unless a build goal was given that the part is not known to last."""
    if not item.get("for_goal"):
        return ""
    if item["for_goal"] == "review":
        return "It is not known to last the build goal."
    lasts = item["lasts_cycles"]
    short = "It falls short of the build goal" + (
        f", at {margin(lasts)} cycles" if lasts and lasts > 0 else ""
    )
    if item["for_goal"] == "inspect":
        return f"{short}. With a clear inspection it would make it."
    spares = [*item["spares"], *(f"{name} if inspected" for name in item["spares_if_inspected"])]
    offer = f"Spares that would: {listed(spares, 5)}." if spares else "No spare in the store would."
    if item["for_goal"] == "fit":
        return offer.replace("would", "would make the build goal")
    return f"{short} ({item['goal_reason']}), and only a replacement would make it. {offer}"
