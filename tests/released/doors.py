"""The URL routes and the `crcc` commands, each fact as one line of text."""

import click
from django.urls import URLResolver

METHODS = ("get", "post", "put", "patch", "delete")


def routes(patterns, path="/", namespace=""):
    """Each route's pattern and name, and its pattern with each method that it answers."""
    for each in patterns:
        whole = path + str(each.pattern).removeprefix("^").removesuffix("$")
        if isinstance(each, URLResolver):
            yield from routes(
                each.url_patterns, whole, f"{namespace}{each.namespace}:" if each.namespace else namespace
            )
            continue
        yield f"{whole} as {namespace}{each.name}" if each.name else whole
        offered = getattr(each.callback, "actions", None) or dir(getattr(each.callback, "view_class", None))
        yield from (f"{method.upper()} {whole}" for method in METHODS if method in offered)


def commands(command, path="crcc"):
    """Each command, with its flags, their choices, and its arguments by place."""
    for words, each in _walk(command, path):
        yield words
        for label, parameter in _parameters(each):
            yield f"{words} {label}"
            if isinstance(parameter.type, click.Choice):
                yield from (f"{words} {label} {choice}" for choice in parameter.type.choices)


def demands(command, path="crcc"):
    """By command, what it does not run without."""
    return {
        words: [label for label, parameter in _parameters(each) if parameter.required]
        for words, each in _walk(command, path)
    }


def new_demands(released, command):
    for words, labels in demands(command).items():
        if words in released:
            yield from (f"{words} {label}" for label in labels if label not in released[words])


def _walk(command, words):
    yield words, command
    for name, each in sorted(getattr(command, "commands", {}).items()):
        yield from _walk(each, f"{words} {name}")


def _parameters(command):
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for place, argument in enumerate(arguments, start=1):
        yield f"ARGUMENT{place}{'...' if argument.nargs < 0 else ''}", argument
    for option in command.params:
        if isinstance(option, click.Option):
            value = "" if option.is_flag else " VALUE"
            yield from ((flag + value, option) for flag in (*option.opts, *option.secondary_opts))
