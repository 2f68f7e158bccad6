"""A signature as one short text, such as `day rate= * actor **terms`, and the calls that it admitted."""

import inspect
from inspect import Parameter

STARS = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}


def signature_of(target):
    """None for what is not a function or a class, or does not tell its arguments."""
    if not (inspect.isroutine(target) or inspect.isclass(target) or hasattr(target, "__wrapped__")):
        return None
    try:
        parameters = list(inspect.signature(target).parameters.values())
    except (TypeError, ValueError):
        return None
    if parameters and parameters[0].name == "self":
        del parameters[0]
    bare = [each.replace(annotation=Parameter.empty) for each in parameters]
    return inspect.Signature([each if each.default is Parameter.empty else each.replace(default=...) for each in bare])


def as_text(signature):
    return str(signature).strip("()").replace("Ellipsis", "").replace(",", "")


def call_fault(released, signature):
    """Why a call that fitted the `released` text no longer fits `signature`, or None."""
    words = released.split()
    names = [word.removesuffix("=") for word in words]
    first_star = next((place for place, word in enumerate(words) if word.startswith("*")), len(words))
    positional = [name for name in names[:first_star] if name != "/"]
    nameless = names[: names.index("/")] if "/" in names else []
    named = [name for name in names if name.isidentifier() and name not in nameless]
    try:
        bound = signature.bind(*positional, **{name: name for name in named if name not in positional})
        signature.bind(*nameless, **dict.fromkeys(named))
        only_required = [name for name in named if name in words]
        signature.bind(*(name for name in nameless if name in words), **dict.fromkeys(only_required))
    except TypeError as error:
        return str(error)
    for name in named:
        if name in signature.parameters and bound.arguments.get(name) != name:
            return f"argument {name!r} moved"
    return _lost_stars(words, signature)


def _lost_stars(words, signature):
    kept = {STARS.get(each.kind) for each in signature.parameters.values()}
    for word in words:
        name = word.lstrip("*")
        if name and name != word and word.removesuffix(name) not in kept:
            return f"it takes no {word}"
    return None
