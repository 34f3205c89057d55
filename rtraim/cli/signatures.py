"""Makes a command of a function's signature. Commands share options as the fields of a dataclass."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin

import click


class Declaration(NamedTuple):
    """What a parameter is annotated with, after its type."""

    is_option: bool
    text: str
    flags: tuple[str, ...]  # by default, the parameter's name
    settings: Mapping[str, Any]  # `min`, `max`, and what click takes


class Command(click.Command):
    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._groups: dict[str, Any] = {}
        declared: list[tuple[str, Any, Any]] = []
        for name, parameter in inspect.signature(function).parameters.items():
            if is_dataclass(parameter.annotation):
                self._groups[name] = parameter.annotation
                declared += [(field.name, field.type, field.default) for field in fields(parameter.annotation)]
            else:
                declared.append((name, parameter.annotation, parameter.default))
        self.kinds = {name: _kind(annotation) for name, annotation, _ in declared}  # such as float or list[str]
        self._texts = {name: annotation.__metadata__[0].text for name, annotation, _ in declared}
        parameters = [
            _parameter(name, self.kinds[name], annotation.__metadata__[0], default)
            for name, annotation, default in declared
        ]
        super().__init__(function.__name__, callback=self._call, params=parameters, help=inspect.getdoc(function))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        arguments = [one for one in self.params if isinstance(one, click.Argument)]
        if arguments:
            with formatter.section("Arguments"):
                formatter.write_dl([(str(one.metavar), self._texts[str(one.name)]) for one in arguments])
        titles = {field.name: group.TITLE for group in self._groups.values() for field in fields(group)}
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for one in self.get_params(ctx):
            if isinstance(one, click.Option) and (record := one.get_help_record(ctx)):
                sections.setdefault(titles.get(str(one.name), "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)

    def _call(self, **values: Any) -> None:
        for name, kind in self.kinds.items():
            if get_origin(kind) is list:
                values[name] = list(values[name]) or None
        for name, group in self._groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        self._function(**values)


def _kind(annotation: Any) -> Any:
    kind = get_args(annotation)[0]
    return get_args(kind)[0] if get_origin(kind) is UnionType else kind  # X | None


def _parameter(name: str, kind: Any, declaration: Declaration, default: Any) -> click.Parameter:
    settings, is_list = dict(declaration.settings), get_origin(kind) is list
    is_required, kind = default is inspect.Parameter.empty, get_args(kind)[0] if is_list else kind
    if "min" in settings:
        kind = click.IntRange(settings.pop("min"), settings.pop("max"))
    settings |= {"is_flag": True} if kind is bool else {"type": kind}
    settings |= {"required": True} if is_required else {"required": False, "default": default}
    if declaration.is_option:
        flags = declaration.flags or (f"--{name.replace('_', '-')}",)
        text = declaration.text
        if isinstance(settings.get("show_default"), str):  # click would put it in brackets twice
            text += f"  [default: {settings.pop('show_default')}]"
        return click.Option([*flags, name], help=text, multiple=is_list, **settings)
    metavar = settings.pop("metavar") + "..." * is_list
    return click.Argument(
        [name], metavar=metavar if is_required else f"[{metavar}]", nargs=-1 if is_list else 1, **settings
    )
