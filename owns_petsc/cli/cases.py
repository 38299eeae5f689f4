"""The options that choose a case, shared by the commands that take one."""

import argparse
import dataclasses
from pathlib import Path

from ..files.casefile import Origin, read_case
from ..problem.case import Case
from ..problem.errors import InputError, check_choice
from ..problem.methods import METHODS, Method


def add_case_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE", help="a Python file that defines `case`")
    parser.add_argument("--method", metavar="NAME", help=f"one of {', '.join(METHODS)}")
    parser.add_argument("--refine", type=int, metavar="N", help="steps between two stations")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a parameter of the case; may be repeated",
    )
    parser.set_defaults(petsc=[])


def chosen_case(options: argparse.Namespace) -> tuple[Case, Origin]:
    overrides = {}
    for setting in options.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: it must have the form NAME=VALUE")
        overrides[name.strip()] = value
    case, origin = read_case(options.case, overrides)
    method = case.method
    if options.method is not None:
        method = _named(options.method.lower(), method)
    if options.refine is not None:
        method = dataclasses.replace(method, refine=options.refine)
    return dataclasses.replace(case, method=method), origin


def _named(name: str, own: Method) -> Method:
    """The case's own settings suit its own method only; any other starts from its defaults."""
    check_choice("--method", name, METHODS)
    return own if own.name == name else METHODS[name]()
