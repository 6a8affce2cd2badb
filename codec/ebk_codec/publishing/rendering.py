"""Fills the templates of the site and of a batch's report. Whatever is put in is escaped."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from ebk_codec.publishing.ledger import digest


def rendered(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def template_file(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text("utf-8")


@cache
def templates_digest() -> str:
    return digest([template_file(name) for name in _environment().list_templates()])


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["counted"] = lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}"
    return environment
