"""What callers can rely on, as plain data: routes, flags, names and signatures.

Run on a release's own source, this writes the file that later versions are held to:

    python tests/released/interface.py > tests/released/0.1.0.json
"""

import importlib
import inspect
import json
import sys
from typing import ForwardRef, Literal, get_args, get_origin

import typer
from numpy.typing import ArrayLike

from curvecast_server.cli import app
from curvecast_server.main import create_app
from curvecast_server.settings import Settings

NAMES = {
    "curvecast": """Backtest Bounds Calendar CurvecastError Forecaster InvalidInput Method
        Prediction Registration TooFewCurves""",
    "curvecast.arrays": "Arrays Floats",
    "curvecast.cache": "ArrayCache MemoryCache",
    "curvecast.calendar": "Calendar Period",
    "curvecast.covariates": "Covariates",
    "curvecast.elastic": "align_srsfs from_srsf to_srsf",
    "curvecast.elastic.options": "Aligner",
    "curvecast.errors": """CurvecastError InvalidCurves InvalidGrid InvalidInput InvalidLevel
        InvalidObservation InvalidOption NotFitted TooFewCurves""",
    "curvecast.evaluation.scores": "Backtest BandScores GroupScores HorizonScores Scheme",
    "curvecast.evaluation.simulated": "traffic two_peaks",
    "curvecast.forecaster": "Forecaster",
    "curvecast.options": "BandName Bounds Coverage Guarantee Method Pattern",
    "curvecast.prediction": """AmplitudeBand Band Estimate Interval Landmark Notice PhaseBand
        Prediction Registration Typicality""",
    "curvecast.warm_up": "warm_up",
    "curvecast_client": "Client ConnectionFailed Job JobFailed ServiceError",
    "curvecast_server.cli": "main",
}
"""Every module and name that the docs, examples, Dockerfile or a public signature give."""

_SCHEMA_KEYS = ("$ref", "type", "enum", "const", "required")


def describe():
    """Return the whole interface of the installed source."""
    document = create_app(Settings()).openapi()
    return {
        "routes": {
            f"{verb.upper()} {path}": _route(operation)
            for path, operations in document["paths"].items()
            for verb, operation in operations.items()
        },
        "schemas": {name: _schema(s) for name, s in document["components"]["schemas"].items()},
        "commands": {
            name: dict(_flags(command))
            for name, command in typer.main.get_command(app).commands.items()
        },
        "settings": {name: _types(f.annotation) for name, f in Settings.model_fields.items()},
        "python": dict(_python()),
    }


def _route(operation):
    def bodies(holder):
        return {
            media: _schema(c.get("schema", {})) for media, c in holder.get("content", {}).items()
        }

    parameters = operation.get("parameters", [])
    return {
        "parameters": {
            "properties": {p["name"]: _schema(p["schema"]) for p in parameters},
            "required": [p["name"] for p in parameters if p.get("required")],
        },
        "request": bodies(operation.get("requestBody", {})),
        "responses": {
            status: bodies(response)
            for status, response in operation["responses"].items()
            if status.startswith("2") or status == "422"
        },
    }


def _schema(schema):
    """Keep the structure of a JSON schema, and drop its prose and limits."""
    kept = {key: schema[key] for key in _SCHEMA_KEYS if key in schema}
    if "$ref" in kept:
        kept["$ref"] = kept["$ref"].rpartition("/")[2]
    if options := schema.get("anyOf") or schema.get("oneOf"):
        kept["anyOf"] = list(map(_schema, options))
    if "properties" in schema:
        kept["properties"] = {name: _schema(s) for name, s in schema["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            kept[key] = _schema(schema[key])
    return kept


def _flags(command):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    declared = inspect.signature(command.callback).parameters
    for parameter in command.params:
        types = _types(declared[parameter.name].annotation) + ["many"] * parameter.multiple
        facts = {"types": types, "required": parameter.required}
        if parameter in arguments:
            yield f"argument {arguments.index(parameter)}", facts
        else:
            yield from ((flag, facts) for flag in parameter.opts + parameter.secondary_opts)


def _python():
    described = {}
    for module, names in NAMES.items():
        for name in names.split():
            path, value = f"{module}.{name}", getattr(importlib.import_module(module), name)
            if id(value) in described or get_origin(value):
                yield path, {}
                continue
            described[id(value)] = value
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            if is_error:
                bases = [base.__name__ for base in value.__mro__[1:-2]]
                yield (
                    f"{path}.code",
                    {"is": {"types": [repr(getattr(value, "code", None)), *bases]}},
                )
            yield path, {} if is_error and "__init__" not in vars(value) else _signature(value)
            for member, method in inspect.getmembers(value, inspect.isroutine):
                ours = (getattr(method, "__module__", None) or "").startswith("curvecast")
                if ours and not member.startswith("_"):
                    yield f"{path}.{member}", _signature(method)


def _signature(function):
    signature = inspect.signature(function)
    facts = {"return": {"types": _types(signature.return_annotation)}}
    for position, p in enumerate(signature.parameters.values()):
        if p.name != "self":
            starred = p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
            fact = {"types": _types(p.annotation), "required": p.default is p.empty and not starred}
            if p.default is not p.empty:
                fact["default"] = repr(p.default)
            if p.kind is p.POSITIONAL_OR_KEYWORD:
                fact["position"] = position
            facts[p.name] = fact
    return facts


def _types(annotation):
    """Return the names that an annotation is made of. Those of numpy count as one."""
    if annotation in (ArrayLike, ArrayLike | None):
        return ["ArrayLike"]
    if get_origin(annotation) is Literal:
        return sorted(map(repr, get_args(annotation)))
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        return [annotation.rpartition(".")[2]]
    if getattr(annotation, "__module__", "").startswith("numpy"):
        return ["numpy"]
    parts = annotation if isinstance(annotation, list) else get_args(annotation)
    if parts:
        return sorted({name for part in parts for name in _types(part)})
    return [annotation.__name__] if inspect.isclass(annotation) else []


if __name__ == "__main__":
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f'"{k}": {json.dumps(v, separators=(",", ":"))}' for k, v in entries.items())
        + "\n}"
        for title, entries in describe().items()
    )
    sys.stdout.write("{" + ",\n".join(sections) + "}\n")
