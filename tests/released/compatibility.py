"""The ways in which a new interface breaks the callers of an old one. Additions break nobody."""

CORRECTED_DEFAULTS = {("curvecast.Forecaster", "penalty", "'auto'")}
"""A default that gave wrong results. With no penalty, a series' warps followed noise for hours."""


def breaks(old, new):
    """Return a line for each break, given two results of `interface.describe`."""
    return [*_routes(old, new), *_callables(old, new), *_settings(old, new)]


def _settings(old, new):
    for name, types in old["settings"].items():
        if name not in new["settings"] or not set(types) <= set(new["settings"][name]):
            yield f"the setting {name} is gone or has another type"


def _callables(old, new):
    for section in ("commands", "python"):
        for name, before in old[section].items():
            after = new[section].get(name)
            if after is None:
                yield f"{name} is gone"
                continue
            for argument, was in before.items():
                now = after.get(argument)
                if now and (name, argument, now.get("default")) in CORRECTED_DEFAULTS:
                    was = {**was, "default": now["default"]}
                if now is None:
                    yield f"{name}: {argument} is gone"
                elif not set(was["types"]) <= set(now["types"]):
                    yield f"{name}: {argument} has another type"
                elif any(
                    key in was and was[key] != now.get(key) for key in ("default", "position")
                ):
                    yield f"{name}: {argument} has another default or position"
            for argument, now in after.items():
                if before and now.get("required") and not before.get(argument, {}).get("required"):
                    yield f"{name}: {argument} is now required"


def _routes(old, new):
    for route, before in old["routes"].items():
        after = new["routes"].get(route)
        if after is None:
            yield f"{route} is gone"
            continue
        pairs = [(route, before["parameters"], after["parameters"], True)]
        for media, schema in before["request"].items():
            pairs.append((f"{route} {media}", schema, after["request"].get(media), True))
        for status, bodies in before["responses"].items():
            if status not in after["responses"]:
                yield f"{route} {status} is gone"
                continue
            for media, schema in bodies.items():
                pairs.append(
                    (f"{route} {status}", schema, after["responses"][status].get(media), False)
                )
        for where, was, now, sent in pairs:
            yield from _schema(where, was, now, old["schemas"], new["schemas"], sent)


def _schema(where, before, after, old_schemas, new_schemas, sent):
    """Compare what a caller has `sent`, which may widen, or what it reads, which may not."""
    if after is None:
        yield f"{where} is gone"
        return
    olds, news = _options(before, old_schemas), _options(after, new_schemas)
    if not sent and {o.get("type") for o in news} - {o.get("type") for o in olds}:
        yield f"{where} has another type"
    for was in olds:
        attempts = [
            list(_option(where, was, now, old_schemas, new_schemas, sent))
            for now in news
            if now.get("type") == was.get("type")
        ]
        yield from min(attempts, key=len, default=[f"{where} has another type"])


def _option(where, was, now, old_schemas, new_schemas, sent):
    old_values, new_values = (
        s.get("enum") or ([s["const"]] if "const" in s else None) for s in (was, now)
    )
    if new_values and (set(old_values) - set(new_values) if old_values else sent):
        yield f"{where} lost a value"
    required_before, required_now = (set(s.get("required", ())) for s in (was, now))
    for name in sorted(required_now - required_before if sent else required_before - required_now):
        yield f"{where}.{name} is now {'required' if sent else 'optional'}"
    parts = [
        (f"{where}.{n}", s, now.get("properties", {}).get(n))
        for n, s in was.get("properties", {}).items()
    ]
    parts += [
        (f"{where}[]", was[k], now.get(k)) for k in ("items", "additionalProperties") if k in was
    ]
    for part in parts:
        yield from _schema(*part, old_schemas, new_schemas, sent)


def _options(schema, schemas):
    if "$ref" in schema:
        return _options(schemas[schema["$ref"]], schemas)
    if "anyOf" in schema:
        return [option for member in schema["anyOf"] for option in _options(member, schemas)]
    return [schema]
