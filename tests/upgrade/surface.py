"""What programs can use of a release: names, routes, commands, JSON keys and kinds of job.

python -m tests.upgrade.surface VERSION

Run it once for each release, and never again for that version. It writes one fact a line.
"""

import ast
import contextlib
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
import zipfile
from pathlib import Path

from django.core.management import call_command, get_commands, load_command_class
from django.test import Client
from django.urls import get_resolver
from django.utils.module_loading import import_string

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("config", "common", "indices", "pricing", "contracts", "billing", "office")
FOLDER = Path(__file__).with_name("surfaces")
MEANS = [f"--set={s}" for s in ("I=122.4", "L=106.3", "HHS=105.6", "EG=215.3", "ST=145.5", "W=169")]
_PLAIN, _NAMED = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


def python_names():
    """Each public name with its parameters, as `module:Class.member(a b=? * c)`."""
    for path in sorted(path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        if "migrations" in parts or (parts[-1] in ("wsgi", "settings") and parts[0] == "config"):
            continue
        module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
        body = ast.parse(path.read_text(encoding="utf-8")).body
        for name in dict.fromkeys([*_defined(body), *getattr(module, "__all__", ())]):
            if hasattr(module, name):
                yield from _described(f"{module.__name__}:{name}", getattr(module, name))


def _defined(body):
    """Functions, classes and constants. Shorthands such as `State = Job.State` are not promised."""
    for node in body:
        targets = filter(None, getattr(node, "targets", [getattr(node, "target", None)]))
        assigned = [getattr(one, "id", "") for target in targets for one in ast.walk(target)]
        names = [getattr(node, "name", "_"), *filter(str.isupper, assigned)]
        yield from (name for name in names if not name.startswith("_"))


def _described(place, thing):
    is_ours = getattr(thing, "__module__", "").partition(".")[0] in PACKAGES
    yield place + (_parameters(thing) if is_ours else "")
    if is_ours and inspect.isclass(thing):
        for name in sorted(members(thing)):
            member = inspect.getattr_static(thing, name, None)
            is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            yield f"{place}.{name}" + (_parameters(getattr(thing, name)) if is_method else "")


def members(cls):
    """The public fields and methods that our own classes give it."""
    ours = [one for one in cls.__mro__ if one.__module__.partition(".")[0] in PACKAGES]
    found = {name for one in ours for name in (*vars(one), *inspect.get_annotations(one))}
    found |= set(getattr(cls, "base_fields", ())) | set(getattr(cls, "base_columns", ()))
    return {name for name in found if not name.startswith("_")}


def _signature(thing):
    with contextlib.suppress(TypeError, ValueError):
        return inspect.signature(thing)


def _parameters(thing):
    if not (signature := _signature(thing)):
        return ""
    found = signature.parameters.values()
    plain, named = (
        [one.name + "=?" * (one.default is not one.empty) for one in found if one.kind is kind]
        for kind in (_PLAIN, _NAMED)
    )
    return f"({' '.join([*plain, '*', *named] if named else plain)})"


def python_fault(fact):
    """Why a program that relies on this fact would fail today, or an empty text."""
    place, is_called, parameters = fact.rstrip(")").partition("(")
    module, _, path = place.partition(":")
    name, _, member = path.partition(".")
    try:
        thing = getattr(importlib.import_module(module), name)
        if member and not is_called:
            return "" if hasattr(thing, member) or member in members(thing) else "is gone"
        thing = getattr(thing, member) if member else thing
    except (ImportError, AttributeError):
        return "is gone"
    function = thing.__init__ if inspect.isclass(thing) else thing
    for old, new in getattr(function, "former_parameters", {}).items():
        parameters = re.sub(rf"\b{old}\b", new, parameters)
    return _call_fault(_signature(thing), parameters) if is_called else ""


def _call_fault(signature, parameters):
    """Tries the call by position, by name, and with only what was required."""
    plain, _, named = (part.split() for part in parameters.partition("*"))
    names = [one.removesuffix("=?") for one in (*plain, *named)]
    required = [one for one in (*plain, *named) if not one.endswith("=?")]
    try:
        bound = signature.bind(*names[: len(plain)], **{n: n for n in names[len(plain) :]})
        signature.bind(**dict.fromkeys(names))
        signature.bind(**dict.fromkeys(required))
    except (TypeError, AttributeError) as error:
        return f"cannot be called as before: {error}"
    swapped = [old for new, old in bound.arguments.items() if old in names and new in names]
    return "" if all(bound.arguments[name] == name for name in swapped) else "has another order"


def routes(patterns=None, prefix=""):
    for one in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(one, "url_patterns"):
            yield from routes(one.url_patterns, prefix + str(one.pattern))
        else:
            yield f"{one.name} /{prefix}{one.pattern}"


def commands():
    for name, app in sorted(get_commands().items()):
        if app.partition(".")[0] in PACKAGES:
            actions = load_command_class(app, name).create_parser("preisblatt", name)._actions
            arguments = [one.metavar or one.dest for one in actions if not one.option_strings]
            yield " ".join((name, *arguments))
            for action in actions:
                value = " VALUE" * (action.nargs != 0)
                yield from (f"{name} {flag}{value}" for flag in action.option_strings)


def json_keys():
    """Needs a migrated database, to which it adds a tariff."""
    day = ["weilheim", "--date=2024-04-01", *MEANS, "--json"]
    supply = ["--from=2024-04-01", "--to=2024-06-30", "--kwh=9000", "--kw=15", "--meter=1.5"]
    with tempfile.TemporaryDirectory() as folder:
        published, backup = Path(folder, "published.csv"), Path(folder, "backup.zip")
        published.write_text("component;step;net\nGP;1;55,58\n")
        _output("import_tariff", "weilheim")
        _output("backup", backup)
        answers = {
            "calculate": _output("calculate", *day),
            "charge": _output("charge", "weilheim", *supply, *MEANS, "--json"),
            "check_tariff": _output("check_tariff", *day),
            "verify": _output("verify", *day, f"--published={published}"),
            "run_due": _output("run_due", "--today=2024-04-01", "--json"),
            "backup": zipfile.ZipFile(backup).read("manifest.json"),
            "health": Client(headers={"host": "localhost"}).get("/health").content,
        }
    for source, text in answers.items():
        yield from sorted(set(_keys(json.loads(text), f"{source} ")))


def _output(*arguments):
    call_command(*arguments, stdout=(out := io.StringIO()), stderr=io.StringIO())
    return out.getvalue()


def _keys(data, path):
    if isinstance(data, list):
        for item in data:
            yield from _keys(item, f"{path}[]")
    elif isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            if f"{path}.{key}" != "backup .rows":  # Its keys are the tables of that release.
                yield from _keys(value, f"{path}.{key}")


def job_kinds(cls=None):
    """Call after `python_names`, which imports them all."""
    for one in (cls or import_string("common.jobs.Work")).__subclasses__():
        if one.__module__.partition(".")[0] in PACKAGES:
            yield from (
                job_kinds(one) if one.__subclasses__() else [f"{one.__module__}.{one.__name__}"]
            )


def recorded(file, section):
    lines = file.read_text(encoding="utf-8").splitlines()
    return [line.partition(" ")[2] for line in lines if line.startswith(f"{section} ")]


def main(version):
    from benchmarks.scratch import installation

    sections = {
        "python": python_names,
        "route": routes,
        "command": commands,
        "json": json_keys,
        "job": job_kinds,
    }
    with installation():
        lines = [f"{section} {fact}\n" for section, facts in sections.items() for fact in facts()]
    with (FOLDER / f"{version}.txt").open("x", encoding="utf-8") as file:
        file.writelines(lines)


if __name__ == "__main__":
    main(sys.argv[1])
