import datetime as dt

AS_OF = dt.date(2026, 3, 31)


def day(number):
    return AS_OF + dt.timedelta(number)


def flying(*engines, first=-89, last=0, mission="", hours=10, cycles=5, more=""):
    """Rows of `date,engine,hours,cycles,mission`. From New Year to the as-of date is 450 cycles."""
    days = range(first, last + 1)
    return "".join(
        f"{day(n)},{e},{hours},{cycles},{mission}{more}\n" for e in engines for n in days
    )


USAGE = "date,engine,hours,cycles,mission\n"


def part_type(name, *keys, table="part_type"):
    numbers = (
        []
        if any(key.startswith("part_numbers") for key in keys)
        else [f'part_numbers = ["{name}"]']
    )
    return "\n".join([f"[[{table}]]", f'name = "{name}"', *numbers, *keys, ""])


def weibull(*names, scale=1e6):
    return "\n".join(
        f'[[part_type.feature]]\nname = "{name}"\nmodel = "weibull"\nshape = 4\nscale = {scale}'
        for name in names
    )
